"""The forecasts that past reports would have given, beside what then happened.

The origins are fitted apart, as batches. Then `risk`'s model is weighed against recent counts in
their order, since each weight rests on the origins before it.

An origin's `_Hindcast` is computed from `_Origin.as_known` alone, and stored under the digest of
that. So a later plan uses it again, also once a new year's reports have come.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import pandas as pd

from krplan.arrays import Bools, Floats, Ints
from krplan.batches import Mapper, in_turn
from krplan.effects.sharing import log_hazards, share_by
from krplan.lives import Held, Lives
from krplan.risk import RiskFit, RiskForecast, Weighing, forecast_risk
from krplan.risk.combination import combine, pooled_draws, weigh_model
from krplan.risk.long_range import TypeModel, carry_on, model_by_type
from krplan.risk.tally import Tally, tally_lives
from schemas.fleet import Fleet
from schemas.forecast import CONTENDERS, COUNT_DECIMALS, NAIVE, Backtest, BacktestRows, Scores
from schemas.settings import PlanSettings
from tasks.forecasting.absences import Absences, absences_of, with_reports_without_history
from tasks.forecasting.encoding import (
    NO_PLATOON,
    TypeFacts,
    platoons_of,
    spelled,
    sum_rows,
    type_facts,
)
from tasks.forecasting.intervals import interval
from tasks.forecasting.later_years import later_totals
from tasks.forecasting.list_scores import PastList, ScoredList, list_tables, score_list
from tasks.forecasting.record import Record, record_of
from tasks.forecasting.scores import score
from tasks.forecasting.strategies import Fits, expect, fit_strategies
from tasks.grouping import grouped
from tasks.pricing.backtest import backtest_money
from tasks.project.stored_work import StoredWork

# Simulations × types at an origin. A fleet of many types gets fewer than the plan has.
_SIMULATED_TYPES = 30_000
_LEAST_SIMULATIONS = 200
# Items × origins whose probabilities are in memory at once.
_ITEMS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class _Origin:
    """One batch. All of them share the fleet's whole `record`, which is sent to a process once."""

    year: int
    record: Record
    # By row of `record`.
    platoon: Ints
    absences: Absences
    types: TypeFacts
    plan: PlanSettings
    # The years of the outlook.
    horizon: int

    @property
    def period(self) -> range:
        return range(self.year + 1, self.year + 1 + self.plan.years)

    def seen(self, rows: Ints, year: int) -> Bools:
        """An item is scored only if its unit reported both at the origin and in `year`."""
        return ~self.absences.unseen(rows, self.year, year)

    def as_known(self) -> "_Origin":
        """Without the later reports' rows. Of those years it knows only whose reports are missing.

        A field that is left whole here still gives right results, but each new report changes it,
        so that no stored hindcast would be used.
        """
        rows, record = self.record.rows_up_to(self.year), self.record.up_to(self.year)
        # Only the held items' platoons are read, and later reports would shift their numbers.
        latest = np.flatnonzero(record.columns["year"] == self.year)
        latest = latest[self.platoon[rows[latest]] != NO_PLATOON]
        platoon = np.full(len(rows), NO_PLATOON)
        platoon[latest] = pd.factorize(self.platoon[rows[latest]])[0]
        absences = self.absences.among(rows, range(self.year, self.period.stop))
        return replace(self, record=record, platoon=platoon, absences=absences)


@dataclass(frozen=True)
class _Hindcast:
    """`counts`, by [year, type], and the `model`'s draws are of the items `seen` [year, item].

    `log_hazards` share out the forecast, and are None where age alone ranks the items.
    `naive` is by type, of all items, and goes with `long_model` in the years after the period.
    """

    counts: dict[str, Floats]
    held: Held
    seen: Bools
    model: RiskForecast
    tally: Tally
    fit: RiskFit
    log_hazards: Floats | None
    naive: dict[str, Floats]
    long_model: TypeModel


def backtest(
    fleet: Fleet,
    mapper: Mapper = in_turn,
    record: Record | None = None,
    stored: StoredWork | None = None,
) -> Backtest:
    """Every strategy and the naive contenders, from each report year before the last."""
    record, stored = record or record_of(fleet), stored or StoredWork()
    weighings: list[Weighing] = []
    lists: list[ScoredList] = []
    later: list[pd.DataFrame] = []
    draws: dict[int, Ints] = {}
    cells, total_bounds = [], []
    for origin, hindcast in _hindcasts(fleet, record, mapper, stored):
        model = hindcast.model
        weighings.append(weigh_model(hindcast.tally, model, weighings))
        by_age = combine(replace(model, draws=model.draws[:0]), hindcast.held, weighings[-1])
        shared = by_age
        if hindcast.log_hazards is not None:
            shared = share_by(hindcast.log_hazards, hindcast.fit, hindcast.held, by_age, due=False)
        risk, bounds, draws[origin.year] = _risk_columns(origin, hindcast, weighings[-1], shared)
        lists += map(score_list, _past_list(origin, hindcast, (shared, by_age)))
        cells.append(_cells(origin, hindcast, risk, record.latest_lives))
        total_bounds.append(bounds)
        later += _later_totals(origin, hindcast, weighings[-1])
        del hindcast, model, by_age, shared  # each is as large as the next origin's will be
    if not cells:
        return Backtest(BacktestRows.build(), Scores.build())
    rows = BacktestRows.build(pd.concat(each[name] for name in CONTENDERS for each in cells))
    scores = score(rows, pd.concat(total_bounds), later)
    money = backtest_money(fleet, rows, draws)
    return Backtest(rows, *scores, tuple(weighings), *list_tables(lists), *money)


def _hindcasts(
    fleet: Fleet, record: Record, mapper: Mapper, stored: StoredWork
) -> Iterator[tuple[_Origin, _Hindcast]]:
    types, plan = type_facts(fleet), fleet.settings.plan
    most = max(_SIMULATED_TYPES // len(types), _LEAST_SIMULATIONS)
    plan = plan.model_copy(update={"simulations": min(plan.simulations, most)})
    absences = with_reports_without_history(absences_of(fleet), fleet)
    shared = (record, platoons_of(fleet.rows), absences, types, plan, len(fleet.horizon))
    origins = [_Origin(year, *shared) for year in record.report_years[:-1].tolist()]
    at_once = max(_ITEMS_AT_ONCE // len(absences.item_starts), 1)
    for start in range(0, len(origins), at_once):
        batches = {f"origin-{each.year}": each for each in origins[start : start + at_once]}
        hindcasts = stored.map(mapper, "back-test", _hindcast, batches, _Origin.as_known)
        for origin, hindcast in zip(batches.values(), hindcasts, strict=True):
            held = replace(hindcast.held, row=record.rows_up_to(origin.year)[hindcast.held.row])
            yield origin, replace(hindcast, held=held)


def _hindcast(batch: _Origin) -> _Hindcast:
    """Its rows are counted among those up to the origin."""
    origin = batch.as_known()
    types, period = origin.types, origin.period
    lives = origin.record.lives(origin.year)
    held, fits = lives.held, fit_strategies(lives, types, origin.record.readings)
    expectations = expect(fits, origin.platoon[held.row], origin.plan)
    seen = np.array([origin.seen(held.row, year) for year in period])
    counts: dict[str, Floats] = {
        name: sum_rows(held.type, prediction.krs(period) * seen.T, len(types))
        for name, prediction in expectations.predictions.items()
    }
    naive = {}
    for name, years in NAIVE.items():
        past = range(max(origin.year + 1 - years, lives.report_years[0]), period[0])
        counts[name] = np.array([_ended(origin, lives, past, year) for year in period]) / len(past)
        naive[name] = _ended(origin, lives, past, origin.year) / len(past)
    draws = _draws_among(seen, fits, expectations.risk.draws, origin.plan)
    model = replace(expectations.risk, draws=draws)
    hazards = log_hazards(fits.effects, lives, len(period)) if fits.effects.used else None
    tally = tally_lives(lives, len(types))
    long_model = model_by_type(
        fits.risk, held, origin.horizon, _LEAST_SIMULATIONS, origin.plan.seed
    )
    return _Hindcast(counts, held, seen, model, tally, fits.risk, hazards, naive, long_model)


def _draws_among(seen: Bools, fits: Fits, of_all: Ints, plan: PlanSettings) -> Ints:
    """The model's draws, simulated again for each year in which `seen` lacks an item."""
    lacking: list[int] = np.flatnonzero(~seen.all(axis=1)).tolist()
    draws = of_all.copy()
    for years in grouped(lacking, lambda ahead: seen[ahead].tobytes()).values():
        part = fits.lives.held.take(seen[years[0]])
        again = forecast_risk(
            fits.risk, part, years[-1] + 1, simulations=plan.simulations, seed=plan.seed
        )
        draws[:, years] = again.draws[:, years]
    return draws


def _risk_columns(
    origin: _Origin, hindcast: _Hindcast, weighing: Weighing, combined: RiskForecast
) -> tuple[dict[str, Floats | Ints], pd.DataFrame, Ints]:
    """`risk`'s cells by [year, type], the bounds of its yearly totals, and its simulations."""
    model, held, repairable = hindcast.model, hindcast.held, origin.types.repairable(origin.period)
    krs = sum_rows(held.type, combined.expected * hindcast.seen.T, len(origin.types))
    share = np.divide(krs, combined.volume, np.ones_like(krs), where=combined.volume > 0).round(9)
    draws = pooled_draws(model.draws, weighing, origin.plan.seed, share) * repairable
    krs = (krs * repairable).round(COUNT_DECIMALS)
    columns: dict[str, Floats | Ints] = {
        "forecast": krs,
        "model": weighing.model * share,
        "recent": weighing.recent * share,
        "model_weight": weighing.weights,
    }
    columns["low"], columns["high"] = interval(draws, krs)
    low, high = interval(draws.sum(axis=2), krs.sum(axis=1).round(COUNT_DECIMALS))
    years = {"origin_year": origin.year, "year": origin.period}
    return columns, pd.DataFrame({**years, "low": low, "high": high}), draws


def _later_totals(
    origin: _Origin, hindcast: _Hindcast, weighing: Weighing
) -> Iterator[pd.DataFrame]:
    """For the report years after the period, if there are any."""
    lives, held, types = origin.record.latest_lives, hindcast.held, origin.types
    span = range(origin.period.stop, origin.year + origin.horizon + 1)
    years = np.intersect1d(span, lives.report_years).astype(np.int64)
    if len(years):
        seen = np.array([origin.seen(held.row, year) for year in years])
        items = np.maximum(np.bincount(held.type, minlength=len(types)), 1)
        scored = sum_rows(held.type, 1.0 * seen.T, len(types)) / items
        scored *= types.repairable(span)[years - span.start]
        actual = np.array([_ended(origin, lives, range(year, year + 1), year) for year in years])
        forecast = carry_on(weighing, hindcast.long_model, origin.plan.seed)
        yield later_totals(origin.year, years, forecast, hindcast.naive, scored, actual)


def _past_list(
    origin: _Origin, hindcast: _Hindcast, forecasts: tuple[RiskForecast, ...]
) -> Iterator[PastList]:
    """The origin's list up to the period's last report year, if it has one."""
    lives, held, period = origin.record.latest_lives, hindcast.held, origin.period
    for last in np.flatnonzero(np.isin(period, lives.report_years))[-1:].tolist():
        listed = ~held.waiting & hindcast.seen[last]
        listed &= origin.types.repairable(period)[last, held.type]
        ended = (origin.year < lives.end_year) & (lives.end_year <= period[last])
        item = origin.record.readings.item
        needed = np.isin(item(held.row[listed]), item(lives.row[ended]), kind="table")
        probabilities = [reduce(np.add, each.next_kr.T[: last + 1])[listed] for each in forecasts]
        if listed.any():
            yield PastList(origin.year, last + 1, held.type[listed], probabilities, needed)


def _ended(origin: _Origin, lives: Lives, years: range, seen_in: int) -> Ints:
    """By type, the lives that ended in `years`, of the origin's items that `seen_in` could show."""
    within = (years.start <= lives.end_year) & (lives.end_year < years.stop)
    ended = np.flatnonzero(within & (lives.known_from <= origin.year))
    counted = ended[origin.seen(lives.row[ended], seen_in)]
    return np.bincount(lives.type[counted], minlength=len(origin.types))


def _cells(
    origin: _Origin, hindcast: _Hindcast, risk: dict[str, Floats | Ints], lives: Lives
) -> dict[str, pd.DataFrame]:
    """Each contender's rows. A year that shows no item is not scored, nor is an obsolete type."""
    types, period = origin.types, origin.period
    actual = np.array([_ended(origin, lives, range(year, year + 1), year) for year in period])
    all_unseen = ~hindcast.seen.any(axis=1) & (len(hindcast.held) > 0)
    scored = types.repairable(period) & (np.isin(period, lives.report_years) & ~all_unseen)[:, None]
    ahead, kind = np.nonzero(scored)
    shared = {
        "origin_year": origin.year,
        "year": period[0] + ahead,
        "equipment_type": spelled(types.names, kind),
        "actual": actual[scored],
    }

    def rows(name: str) -> pd.DataFrame:
        own = risk if name == "risk" else {"forecast": hindcast.counts[name]}
        cells = {column: each[scored].round(COUNT_DECIMALS) for column, each in own.items()}
        return pd.DataFrame({"strategy": name, **shared, **cells})

    return {name: rows(name) for name in CONTENDERS}
