"""The forecasts that past reports would have given, beside what then happened."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from krplan.arrays import Floats, Ints
from krplan.batches import Mapper, in_turn
from krplan.lives import Lives
from schemas.fleet import Fleet
from schemas.forecast import CONTENDERS, COUNT_DECIMALS, Backtest, BacktestRows, Scores
from schemas.settings import PlanSettings
from schemas.vocabulary import STRATEGIES
from tasks.forecasting.encoding import TypeFacts, platoons_of, spelled, type_facts
from tasks.forecasting.intervals import interval
from tasks.forecasting.record import Record, record_of
from tasks.forecasting.scores import scores_table
from tasks.forecasting.strategies import expect, fit_strategies, sum_rows


@dataclass(frozen=True)
class _Origin:
    """One batch. All of them share `record`, and each leaves out what came after its `year`."""

    year: int
    record: Record
    # By row of the fleet.
    platoon: Ints
    types: TypeFacts
    plan: PlanSettings

    @property
    def period(self) -> range:
        return range(self.year + 1, self.year + 1 + self.plan.years)


@dataclass(frozen=True)
class _Hindcast:
    """`counts` and `risk`'s `bounds` are by [year, type], and its `total_bounds` by year."""

    counts: dict[str, Floats]
    bounds: tuple[Ints, Ints]
    total_bounds: tuple[Ints, Ints]


def backtest(fleet: Fleet, mapper: Mapper = in_turn) -> Backtest:
    """Every strategy and `last_year`, from each report year that a later one can check."""
    record, types, plan = record_of(fleet), type_facts(fleet), fleet.settings.plan
    checked = record.report_years[:-1][np.diff(record.report_years) <= plan.years]
    if not len(checked):
        return Backtest(BacktestRows.build(), Scores.build())

    platoon = platoons_of(fleet.rows)
    origins = [_Origin(year, record, platoon, types, plan) for year in checked.tolist()]
    hindcasts = mapper("back-test", _hindcast, origins)
    lives = record.lives(fleet.year)
    cells, total_bounds = [], []
    for origin, hindcast in zip(origins, hindcasts, strict=True):
        cells.append(_cells(origin, hindcast, lives))
        low, high = hindcast.total_bounds
        years = {"origin_year": origin.year, "year": origin.period}
        total_bounds.append(pd.DataFrame({**years, "low": low, "high": high}))
    rows = BacktestRows.build(pd.concat(each[name] for name in CONTENDERS for each in cells))
    return Backtest(rows, scores_table(rows, pd.concat(total_bounds)))


def _hindcast(origin: _Origin) -> _Hindcast:
    types = origin.types
    lives = origin.record.lives(origin.year)
    platoon = origin.platoon[lives.held.row]
    expectations = expect(fit_strategies(lives, types), platoon, origin.plan)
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


def _cells(origin: _Origin, hindcast: _Hindcast, lives: Lives) -> dict[str, pd.DataFrame]:
    """Each contender's rows. A year without reports is not scored, nor is an obsolete type."""
    types, period = origin.types, origin.period
    actual = np.array([lives.ended(year, len(types), known_in=origin.year) for year in period])
    scored = types.repairable(period) & np.isin(period, lives.report_years)[:, None]
    ahead, kind = np.nonzero(scored)
    shared = pd.DataFrame(
        {
            "origin_year": origin.year,
            "year": period[0] + ahead,
            "equipment_type": spelled(types.names, kind),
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
