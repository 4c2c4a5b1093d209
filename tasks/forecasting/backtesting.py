"""The forecasts that past reports would have given, beside what then happened."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from krplan.arrays import Floats, Ints
from krplan.batches import Mapper, in_turn
from krplan.history import History, Status
from krplan.lives import rebuild_lives
from schemas.fleet import Fleet
from schemas.forecast import CONTENDERS, COUNT_DECIMALS, Backtest, BacktestRows, Scores
from schemas.settings import PlanSettings
from schemas.vocabulary import STRATEGIES
from tasks.forecasting.encoding import TypeFacts, history_of, platoons_of, type_facts
from tasks.forecasting.intervals import interval
from tasks.forecasting.scores import scores_table
from tasks.forecasting.strategies import expect, fit_strategies, sum_rows


@dataclass(frozen=True)
class _Origin:
    """One batch. All of them share `history`, and each cuts off what came after its `year`."""

    year: int
    history: History
    # By item held in `year`.
    platoon: Ints
    types: TypeFacts
    plan: PlanSettings

    @property
    def period(self) -> range:
        return range(self.year + 1, self.year + 1 + self.plan.years)


@dataclass(frozen=True)
class _Hindcast:
    """`counts` and `bounds` are by [year, type], and `total_bounds` by year. Bounds are `risk`'s."""

    counts: dict[str, Floats]
    bounds: tuple[Ints, Ints]
    total_bounds: tuple[Ints, Ints]


def backtest(fleet: Fleet, mapper: Mapper = in_turn) -> Backtest:
    """Every strategy and `last_year`, from each report year that a later one can check."""
    reported = np.unique(fleet.rows["report_year"])
    years = reported[:-1][np.diff(reported) <= fleet.settings.plan.years].tolist()
    if not years:
        return Backtest(BacktestRows.build(), Scores.build())

    history, types = history_of(fleet), type_facts(fleet)
    origins = [_origin(fleet, history, types, year) for year in years]
    hindcasts = mapper("back-test", _hindcast, origins)
    lives = rebuild_lives(history)

    cells, totals = [], []
    for origin, hindcast in zip(origins, hindcasts, strict=True):
        period = origin.period
        actual = np.array([lives.ended(year, len(types), known_in=origin.year) for year in period])
        cells.append(_cells(origin, hindcast, actual, reported))
        low, high = hindcast.total_bounds
        totals.append(
            pd.DataFrame({"origin_year": origin.year, "year": period, "low": low, "high": high})
        )
    rows = BacktestRows.build(
        pd.concat(by_origin[name] for name in CONTENDERS for by_origin in cells)
    )
    return Backtest(rows, scores_table(rows, pd.concat(totals)))


def _origin(fleet: Fleet, history: History, types: TypeFacts, year: int) -> _Origin:
    held = np.flatnonzero((history.year == year) & (history.status != Status.WRITTEN_OFF))
    platoon = platoons_of(fleet.rows[["unit_id", "platoon"]].take(held))
    return _Origin(year, history, platoon, types, fleet.settings.plan)


def _hindcast(origin: _Origin) -> _Hindcast:
    types = origin.types
    lives = rebuild_lives(origin.history.up_to(origin.year))
    expectations = expect(fit_strategies(lives, types), origin.platoon, origin.plan)
    needed: dict[str, Floats] = {
        strategy: sum_rows(lives.held.type, expectations.krs(strategy), len(types))
        for strategy in STRATEGIES
    }
    needed["last_year"] = lives.ended(origin.year, len(types)).astype(np.float64)
    repairable = types.repairable(origin.period)
    counts = {name: (krs * repairable).round(COUNT_DECIMALS) for name, krs in needed.items()}
    draws = expectations.risk.draws * repairable
    total = counts["risk"].sum(axis=1).round(COUNT_DECIMALS)
    return _Hindcast(counts, interval(draws, counts["risk"]), interval(draws.sum(axis=2), total))


def _cells(
    origin: _Origin, hindcast: _Hindcast, actual: Ints, reported: Ints
) -> dict[str, pd.DataFrame]:
    """Each contender's rows. A year without reports is not scored, nor is an obsolete type."""
    period = np.array(origin.period)
    scored = origin.types.repairable(origin.period) & np.isin(period, reported)[:, None]
    ahead, kind = np.nonzero(scored)
    shared = pd.DataFrame(
        {
            "origin_year": origin.year,
            "year": period[ahead],
            "equipment_type": np.array(origin.types.names)[kind],
            "actual": actual[scored],
        }
    )
    cells = {
        name: shared.assign(strategy=name, forecast=counts[scored])
        for name, counts in hindcast.counts.items()
    }
    low, high = hindcast.bounds
    cells["risk"] = cells["risk"].assign(low=low[scored], high=high[scored])
    return cells
