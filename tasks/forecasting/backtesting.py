"""The forecasts that past reports would have given, beside what then happened.

The origins are fitted apart, as batches. Then `risk`'s model is weighed against recent counts in
their order, since each weight rests on the origins before it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd

from krplan.arrays import Floats, Ints
from krplan.batches import Mapper, in_turn
from krplan.effects.sharing import share_by
from krplan.lives import Lives
from krplan.risk import RiskForecast, Weighing
from krplan.risk.combination import combine, pooled_draws, weigh_model
from krplan.risk.long_range import carry_on
from schemas.fleet import Fleet
from schemas.forecast import CONTENDERS, COUNT_DECIMALS, Backtest, BacktestRows, Scores
from tasks.forecasting.encoding import spelled, sum_rows
from tasks.forecasting.hindcasts import Hindcast, Origin, ended_lives, hindcasts, origins_of
from tasks.forecasting.intervals import interval
from tasks.forecasting.later_years import later_totals
from tasks.forecasting.list_scores import PastList, ScoredList, list_tables, score_list
from tasks.forecasting.record import Record, record_of
from tasks.forecasting.scores import score
from tasks.pricing.backtest import backtest_money
from tasks.project.stored_work import StoredWork


def backtest(
    fleet: Fleet,
    mapper: Mapper = in_turn,
    record: Record | None = None,
    stored: StoredWork | None = None,
) -> Backtest:
    """Every strategy and the naive contenders, from each report year before the last."""
    origins, stored = origins_of(fleet, record or record_of(fleet)), stored or StoredWork()
    if not origins:
        return Backtest(BacktestRows.build(), Scores.build())
    # The origins differ only in their years, which are in the record.
    counts, draws = stored.result(
        "back-test", origins[-1], lambda: _scored(origins, mapper, stored)
    )
    money, money_scores = backtest_money(fleet, counts.backtest, draws)
    return replace(counts, money_backtest=money, money_scores=money_scores)


def _scored(
    origins: Sequence[Origin], mapper: Mapper, stored: StoredWork
) -> tuple[Backtest, dict[int, Ints]]:
    """The back-test of the counts, and `risk`'s simulations by origin."""
    weighings: list[Weighing] = []
    lists: list[ScoredList] = []
    later: list[pd.DataFrame] = []
    draws: dict[int, Ints] = {}
    cells, total_bounds = [], []
    for origin, hindcast in hindcasts(origins, mapper, stored):
        model = hindcast.model
        weighings.append(weigh_model(hindcast.tally, model, weighings))
        by_age = combine(replace(model, draws=model.draws[:0]), hindcast.held, weighings[-1])
        shared = by_age
        if hindcast.log_hazards is not None:
            shared = share_by(hindcast.log_hazards, hindcast.fit, hindcast.held, by_age, due=False)
        risk, bounds, draws[origin.year] = _risk_columns(origin, hindcast, weighings[-1], shared)
        lists += map(score_list, _past_list(origin, hindcast, (shared, by_age)))
        cells.append(_cells(origin, hindcast, risk, origin.record.latest_lives))
        total_bounds.append(bounds)
        later += _later_totals(origin, hindcast, weighings[-1])
        del hindcast, model, by_age, shared  # each is as large as the next origin's will be
    rows = BacktestRows.build(pd.concat(each[name] for name in CONTENDERS for each in cells))
    scores = score(rows, pd.concat(total_bounds), later)
    return Backtest(rows, *scores, tuple(weighings), *list_tables(lists)), draws


def _risk_columns(
    origin: Origin, hindcast: Hindcast, weighing: Weighing, combined: RiskForecast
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


def _later_totals(origin: Origin, hindcast: Hindcast, weighing: Weighing) -> Iterator[pd.DataFrame]:
    """For the report years after the period, if there are any."""
    lives, held, types = origin.record.latest_lives, hindcast.held, origin.types
    span = range(origin.period.stop, origin.year + origin.horizon + 1)
    years = np.intersect1d(span, lives.report_years).astype(np.int64)
    if len(years):
        seen = np.array([origin.seen(held.row, year) for year in years])
        items = np.maximum(np.bincount(held.type, minlength=len(types)), 1)
        scored = sum_rows(held.type, 1.0 * seen.T, len(types)) / items
        scored *= types.repairable(span)[years - span.start]
        actual = np.array(
            [ended_lives(origin, lives, range(year, year + 1), year) for year in years]
        )
        forecast = carry_on(weighing, hindcast.long_model, origin.plan.seed)
        yield later_totals(origin.year, years, forecast, hindcast.naive, scored, actual)


def _past_list(
    origin: Origin, hindcast: Hindcast, forecasts: tuple[RiskForecast, ...]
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


def _cells(
    origin: Origin, hindcast: Hindcast, risk: dict[str, Floats | Ints], lives: Lives
) -> dict[str, pd.DataFrame]:
    """Each contender's rows. A year that shows no item is not scored, nor is an obsolete type."""
    types, period = origin.types, origin.period
    actual = np.array([ended_lives(origin, lives, range(year, year + 1), year) for year in period])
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
