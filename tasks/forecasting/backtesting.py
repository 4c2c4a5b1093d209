"""The forecasts that past reports would have given, beside what then happened."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from krplan.arrays import Bools, Floats, Ints
from krplan.batches import Mapper, in_turn
from krplan.lives import Held, Lives
from krplan.risk import forecast_risk
from schemas.fleet import Fleet
from schemas.forecast import CONTENDERS, COUNT_DECIMALS, Backtest, BacktestRows, Scores
from schemas.settings import PlanSettings
from tasks.forecasting.absences import Absences, absences_of, with_reports_without_history
from tasks.forecasting.encoding import TypeFacts, platoons_of, spelled, sum_rows, type_facts
from tasks.forecasting.intervals import interval
from tasks.forecasting.record import Record, record_of
from tasks.forecasting.scores import scores_table
from tasks.forecasting.strategies import Fits, expect, fit_strategies


@dataclass(frozen=True)
class _Origin:
    """One batch. All of them share `record`, and each leaves out what came after its `year`."""

    year: int
    record: Record
    # By row of the fleet.
    platoon: Ints
    absences: Absences
    types: TypeFacts
    plan: PlanSettings

    @property
    def period(self) -> range:
        return range(self.year + 1, self.year + 1 + self.plan.years)

    def seen(self, rows: Ints, year: int) -> Bools:
        """An item is scored only if its unit reported both at the origin and in `year`."""
        return ~self.absences.unseen(rows, self.year, year)


@dataclass(frozen=True)
class _Hindcast:
    """`counts` and `risk`'s `bounds` are by [year, type], and the rest by year."""

    counts: dict[str, Floats]
    bounds: tuple[Ints, Ints]
    total_bounds: tuple[Ints, Ints]
    all_unseen: Bools


def backtest(fleet: Fleet, mapper: Mapper = in_turn, record: Record | None = None) -> Backtest:
    """Every strategy and `last_year`, from each report year that a later one can check."""
    record, types, plan = record or record_of(fleet), type_facts(fleet), fleet.settings.plan
    checked = record.report_years[:-1][np.diff(record.report_years) <= plan.years]
    if not len(checked):
        return Backtest(BacktestRows.build(), Scores.build())

    absences, platoon = (
        with_reports_without_history(absences_of(fleet), fleet),
        platoons_of(fleet.rows),
    )
    origins = [_Origin(year, record, platoon, absences, types, plan) for year in checked.tolist()]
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
    """Each year's forecast is for the items that could be seen in that year."""
    types, period = origin.types, origin.period
    lives = origin.record.lives(origin.year)
    held, fits = lives.held, fit_strategies(lives, types)
    expectations = expect(fits, origin.platoon[held.row], origin.plan)
    seen = np.array([origin.seen(held.row, year) for year in period])
    needed: dict[str, Floats] = {
        name: sum_rows(held.type, prediction.krs(period) * seen.T, len(types))
        for name, prediction in expectations.predictions.items()
    }
    needed["last_year"] = np.array(
        [_ended(origin, lives, origin.year, seen_in=year) for year in period], np.float64
    )
    repairable = types.repairable(period)
    counts = {name: (krs * repairable).round(COUNT_DECIMALS) for name, krs in needed.items()}
    draws = _draws_among(seen, fits, expectations.risk.draws, origin.plan) * repairable
    total = counts["risk"].sum(axis=1).round(COUNT_DECIMALS)
    return _Hindcast(
        counts,
        interval(draws, counts["risk"]),
        interval(draws.sum(axis=2), total),
        all_unseen=(seen.sum(axis=1) == 0) & (len(held) > 0),
    )


def _draws_among(seen: Bools, fits: Fits, of_all: Ints, plan: PlanSettings) -> Ints:
    """`risk`'s draws, simulated again for each year in which `seen` [year, item] lacks an item."""
    years_by_items = defaultdict(list)
    for ahead in np.flatnonzero(~seen.all(axis=1)).tolist():
        years_by_items[seen[ahead].tobytes()].append(ahead)
    draws = of_all.copy()
    for years in years_by_items.values():
        part = Held(**{name: each[seen[years[0]]] for name, each in vars(fits.lives.held).items()})
        again = forecast_risk(
            fits.risk, part, years[-1] + 1, simulations=plan.simulations, seed=plan.seed
        )
        draws[:, years] = again.draws[:, years]
    return draws


def _ended(origin: _Origin, lives: Lives, year: int, *, seen_in: int) -> Ints:
    """By type, the lives that ended in `year`, of the origin's items that `seen_in` could show."""
    ended = np.flatnonzero((lives.end_year == year) & (lives.known_from <= origin.year))
    counted = ended[origin.seen(lives.row[ended], seen_in)]
    return np.bincount(lives.type[counted], minlength=len(origin.types))


def _cells(origin: _Origin, hindcast: _Hindcast, lives: Lives) -> dict[str, pd.DataFrame]:
    """Each contender's rows. A year that shows no item is not scored, nor is an obsolete type."""
    types, period = origin.types, origin.period
    actual = np.array([_ended(origin, lives, year, seen_in=year) for year in period])
    shown = np.isin(period, lives.report_years) & ~hindcast.all_unseen
    scored = types.repairable(period) & shown[:, None]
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
