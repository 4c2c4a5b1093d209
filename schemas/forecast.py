"""Lives, fits, forecasts and their back-test."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd
import pandera.pandas as pa

from krplan.arrays import Ints
from schemas.effects import Calibration, Coefficients, Effects, ItemEffects, ListScores
from schemas.pricing import Invoices, ItemPrices, MoneyBacktest, MoneyScores, Offers, TypePrices
from schemas.table import Table, Whole, blank_allowed, money
from schemas.vocabulary import LAST_YEAR, STRATEGIES, WORKS

if TYPE_CHECKING:
    from krplan.risk import Weighing

ITEM_STATES = ("due", "later", "backlog", "overdue", "obsolete")
# The back-test's naive contenders, and how many past years each averages.
NAIVE = {"last_year": 1, "mean_3_years": 3, "mean_all_years": LAST_YEAR}
CONTENDERS = (*STRATEGIES, *NAIVE)
# Of expected counts, and of the shares and durations beside them.
COUNT_DECIMALS = 6


def of_strategy(frame: pd.DataFrame, strategy: str) -> pd.DataFrame:
    return frame[frame["strategy"] == strategy]


class ByStrategy(Table):
    # pandera's models have a method named `strategy`.
    strategy_name: str = pa.Field(alias="strategy", isin=STRATEGIES)


class Lives(Table):
    """A row per life. Ages are calendar years, not yet divided by `factor` (G·E)."""

    equipment_type: str
    item_id: str
    first: bool
    start_year: Whole = blank_allowed()
    end_year: Whole = blank_allowed()
    outcome: str
    entry: float = blank_allowed()
    time: float = blank_allowed()
    upper: float = blank_allowed()
    factor: float


class Parameters(ByStrategy):
    """`note` is English; `note_keys` holds its catalogue keys, separated by spaces."""

    equipment_type: str
    scale: float = blank_allowed(gt=0)
    shape: float = blank_allowed(gt=0)
    events: int
    censored: int
    note: str = blank_allowed()
    note_keys: str = blank_allowed()
    norm_years: float
    scale_low: float = blank_allowed()
    scale_high: float = blank_allowed()
    shape_low: float = blank_allowed()
    shape_high: float = blank_allowed()
    later_scale: float = blank_allowed()
    aic_weibull: float = blank_allowed()
    aic_lognormal: float = blank_allowed()
    aic_gamma: float = blank_allowed()
    mean: float = blank_allowed()
    variance: float = blank_allowed()
    variation: float = blank_allowed()
    skewness: float = blank_allowed()
    excess: float = blank_allowed()
    b1: float = blank_allowed()
    b2: float = blank_allowed()
    nearest_law: str = blank_allowed()
    chi2: float = blank_allowed()
    chi2_df: Whole = blank_allowed()
    chi2_p: float = blank_allowed()
    mode: float = blank_allowed()
    t_min: float = blank_allowed()
    t_max: float = blank_allowed()
    window_from_year: Whole = blank_allowed()
    window_to_year: Whole = blank_allowed()
    write_off_scale: float = blank_allowed(gt=0)
    write_off_shape: float = blank_allowed(gt=0)
    norm_meter: float = blank_allowed()
    meter_unit: str = blank_allowed()


class Curves(ByStrategy):
    """Survival of a type's first life: what a strategy's data show, and what it fitted."""

    equipment_type: str
    age: float
    observed: float = blank_allowed()
    fitted: float = blank_allowed()


class Chains(Table):
    """P(S1) of the `condition` chain, for each group size above one that a type has."""

    equipment_type: str
    group_size: int
    step: int
    probability: float


class Items(ByStrategy):
    """`probability` is that of a KR within the period, under `risk`."""

    unit_id: str
    item_id: str
    equipment_type: str
    due_year: Whole = blank_allowed()
    work: str = pa.Field(isin=WORKS)
    state: str = pa.Field(isin=ITEM_STATES)
    status: str
    platoon: str = blank_allowed()
    life_start_year: Whole = blank_allowed()
    factor: float
    group_size: Whole = blank_allowed()
    group_place: Whole = blank_allowed()
    duration: float = blank_allowed()
    in_window: pd.BooleanDtype = blank_allowed()
    probability: float = blank_allowed()
    # True where no report dates the last KR.
    life_start_estimated: pd.BooleanDtype = blank_allowed()
    life_use: float = blank_allowed()
    use_rate: float = blank_allowed()
    # Under the chosen strategy, as in the proposal.
    basis: str = blank_allowed()
    # Under `risk`, the year in which the item's cumulative probability reaches a half.
    median_year: Whole = blank_allowed()
    # Under `risk`: what the columns besides age do to the item's hazard, and which raises it most.
    hazard_ratio: float = blank_allowed()
    raised_by: str = blank_allowed()
    # Where its type has a service life. It gets no KR from this year on.
    retirement_year: Whole = blank_allowed()
    # The year of the report that stands in, where the unit is late.
    stand_in_from: Whole = blank_allowed()


class Chances(Table):
    """`risk` per item and year: the probability of its next KR there, and of any KR there."""

    unit_id: str
    item_id: str
    equipment_type: str
    year: int
    next_kr: float
    expected: float


class Prices(Table):
    """`work` is `none`, at no price, once the type is obsolete."""

    year: int
    equipment_type: str
    work: str = pa.Field(isin=WORKS)
    unit_price: int = money()


class Units(ByStrategy):
    year: int
    unit_id: str
    equipment_type: str
    count: float = pa.Field(ge=0)
    cost: int = money()
    # The year of the report that stands in, where the unit is late.
    stand_in_from: Whole = blank_allowed()


class Totals(ByStrategy):
    """Under `risk`, `count` = `model_weight` × `model` + (1 − `model_weight`) × `recent`."""

    year: int
    count: float = pa.Field(ge=0)
    low: Whole = blank_allowed()
    high: Whole = blank_allowed()
    backlog: int
    overdue: int
    obsolete: float
    cost: int = money()
    cost_low: Whole = money(nullable=True)
    cost_high: Whole = money(nullable=True)
    model: float = blank_allowed()
    recent: float = blank_allowed()
    model_weight: float = blank_allowed()


class _ByYearAndType(ByStrategy):
    year: int
    equipment_type: str


class Volumes(Totals, _ByYearAndType):
    """`Totals` by type. The last base's columns come first."""


class PeriodTotals(ByStrategy):
    """A strategy's whole period. Intervals do not add up over years, so they stand here."""

    count: float = pa.Field(ge=0)
    low: Whole = blank_allowed()
    high: Whole = blank_allowed()
    cost: int = money()
    cost_low: Whole = money(nullable=True)
    cost_high: Whole = money(nullable=True)


class Weights(Table):
    """The model's weight at each origin, the plan's being the last, and the terms that give it."""

    origin_year: int
    model_weight: float = pa.Field(ge=0, le=1)
    model_record: float
    recent_record: float
    gap: float
    standard_error: float
    krs_seen: int
    discount: float = blank_allowed()
    reported_share: float


class ByContender(Table):
    strategy_name: str = pa.Field(alias="strategy", isin=CONTENDERS)


class BacktestRows(ByContender):
    origin_year: int
    year: int
    equipment_type: str
    forecast: float
    low: Whole = blank_allowed()
    high: Whole = blank_allowed()
    actual: int
    model: float = blank_allowed()
    recent: float = blank_allowed()
    model_weight: float = blank_allowed()


class Scores(ByContender):
    """The back-test of yearly totals. `error` is Σ|forecast − actual| / Σ actual."""

    origins: int
    error: float = blank_allowed()
    bias: float = blank_allowed()
    coverage: float = blank_allowed()
    coverage_by_type: float = blank_allowed()
    error_by_type: float = blank_allowed()
    interval_score: float = blank_allowed()
    chance_error: float = blank_allowed()
    # How far `error` could be from the best contender's by luck, and whether it is.
    noise: float = blank_allowed()
    within_noise: pd.BooleanDtype = blank_allowed()


class ScoresByYearsAhead(ByContender):
    years_ahead: int
    actual: int
    error: float = blank_allowed()
    bias: float = blank_allowed()
    coverage: float = blank_allowed()
    chance_error: float = blank_allowed()


class ScoresByType(ByContender):
    equipment_type: str
    actual: int
    error: float = blank_allowed()
    bias: float = blank_allowed()
    coverage: float = blank_allowed()
    chance_error: float = blank_allowed()


@dataclass(frozen=True)
class Forecast:
    lives: pd.DataFrame
    parameters: pd.DataFrame
    curves: pd.DataFrame
    chains: pd.DataFrame
    items: pd.DataFrame
    chances: pd.DataFrame
    prices: pd.DataFrame
    units: pd.DataFrame
    volumes: pd.DataFrame
    totals: pd.DataFrame
    period_totals: pd.DataFrame
    # Simulated V(t) under `risk`, by [simulation, year of the period, row of equipment_types].
    draws: Ints
    weights: pd.DataFrame = field(default_factory=Weights.build)
    effects: pd.DataFrame = field(default_factory=Effects.build)
    item_effects: pd.DataFrame = field(default_factory=ItemEffects.build)
    coefficients: pd.DataFrame = field(default_factory=Coefficients.build)
    type_prices: pd.DataFrame = field(default_factory=TypePrices.build)
    item_prices: pd.DataFrame = field(default_factory=ItemPrices.build)
    invoices: pd.DataFrame = field(default_factory=Invoices.build)
    offers: pd.DataFrame = field(default_factory=Offers.build)


@dataclass(frozen=True)
class Backtest:
    """The tables are empty for a project with one year of reports."""

    backtest: pd.DataFrame
    scores: pd.DataFrame
    scores_by_years_ahead: pd.DataFrame = field(default_factory=ScoresByYearsAhead.build)
    scores_by_type: pd.DataFrame = field(default_factory=ScoresByType.build)
    # Each origin's forecasts under `risk`: the record that the plan's weight rests on.
    weighings: tuple["Weighing", ...] = ()
    list_scores: pd.DataFrame = field(default_factory=ListScores.build)
    calibration: pd.DataFrame = field(default_factory=Calibration.build)
    money_backtest: pd.DataFrame = field(default_factory=MoneyBacktest.build)
    money_scores: pd.DataFrame = field(default_factory=MoneyScores.build)
