"""The money that past reports and invoices would have forecast, beside what was then spent."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from krplan.arrays import Floats, Ints
from krplan.prices import PriceModel
from krplan.prices.scatter import scatter_of_means
from schemas.fleet import Fleet
from schemas.pricing import LAST_YEAR_SPENDING, MoneyBacktest, MoneyScores
from schemas.vocabulary import STRATEGIES
from tasks.pricing.book import price_book
from tasks.pricing.estimates import expected_by_size
from tasks.pricing.inflation import rise
from tasks.pricing.invoices import fitted, is_modernised, kind_of, learned
from tasks.pricing.spending import yearly_spending
from tasks.pricing.uncertainty import mix, price_levels

# Only so many of the latest origins are priced, as each takes a fit.
_MOST_ORIGINS = 10


def backtest_money(
    fleet: Fleet, counts: pd.DataFrame, draws: Mapping[int, Ints]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`counts` are `BacktestRows`, and `draws` are `risk`'s by origin and [simulation, year, type].

    An origin is scored if its own year's spending is known too, which the naive forecast needs.
    """
    spent = _spent(fleet)
    counts = counts[counts["origin_year"].isin(spent.index) & counts["year"].isin(spent.index)]
    rows = MoneyBacktest.build(
        row
        for origin, own in list(counts.groupby("origin_year"))[-_MOST_ORIGINS:]
        for row in _rows(fleet, int(str(origin)), own, draws, spent)
    )
    order = {name: at for at, name in enumerate((*STRATEGIES, LAST_YEAR_SPENDING))}
    rows = rows.sort_values("strategy", key=lambda names: names.map(order), kind="stable")
    scores = (_score(str(name), own) for name, own in rows.groupby("strategy", sort=False))
    return rows.reset_index(drop=True), MoneyScores.build(scores)


def _spent(fleet: Fleet) -> pd.Series:
    """Where it is by the invoices, a wild amount counts as the usual price."""
    spent, found = yearly_spending(fleet), learned(fleet)
    wild = found.jobs[
        found.is_wild & ~found.jobs["year"].isin(fleet.reference.actual_spending["year"])
    ]
    slips = (wild["cost"] - found.usual[wild.index]).groupby(wild["year"]).sum()
    spent = spent - slips.reindex(spent.index, fill_value=0)
    return spent[spent > 0]


def _rows(
    fleet: Fleet, origin: int, counts: pd.DataFrame, draws: Mapping[int, Ints], spent: pd.Series
) -> Iterator[dict[str, Any]]:
    years, jobs = range(origin + 1, origin + 1 + len(fleet.period)), learned(fleet).jobs
    known = jobs[jobs["year"] <= origin].reset_index(drop=True)
    model = fitted(fleet, known, typed=False) if len(known) else None
    rises = np.array([rise(fleet, origin, year) for year in years])
    if model and not fleet.settings.prices.has_inflation:
        rises = (1 + model.trend) ** np.arange(1, len(years) + 1)
    prices, variance = _prices(fleet, model, known, years)
    prices = prices * rises[:, None]
    simulated = draws[origin] * prices
    if model:
        random = np.random.default_rng([fleet.settings.plan.seed, origin])
        levels, variance = price_levels(fleet, model, years, variance, len(simulated), random)
        simulated *= levels * scatter_of_means(draws[origin].astype(float), variance, random)
    bounds = np.quantile(simulated.sum(axis=2), [0.05, 0.95], axis=0).round().T.tolist()

    column = pd.Index(fleet.reference.type_names).get_indexer(pd.Index(counts["equipment_type"]))
    costs = counts["forecast"] * prices[counts["year"] - years[0], column]
    totals = costs.groupby([counts["strategy"], counts["year"]]).sum()
    for year in sorted(set(counts["year"])):
        shared = {"origin_year": origin, "year": year, "actual": int(spent[year])}
        low, high = bounds[year - years[0]]
        for name in STRATEGIES:
            own = {"strategy": name, "forecast": round(totals[name, year])}
            interval = {"low": int(low), "high": int(high)} if name == "risk" else {}
            yield shared | own | interval | {"priced_from": "invoices" if model else "typed"}
        naive = round(spent[origin] * rises[year - years[0]])
        yield shared | {"strategy": LAST_YEAR_SPENDING, "forecast": naive}


def _prices(
    fleet: Fleet, model: PriceModel | None, known: pd.DataFrame, years: range
) -> tuple[Floats, Floats]:
    """By [year, type]: the mean price in the origin's money, and the relative variance by size."""
    book, rows = price_book(fleet), np.arange(len(fleet.reference.type_names))
    modernised = is_modernised(fleet, rows, np.array(years)[:, None])
    if model is None:
        typed = book.base[modernised, rows] * rise(fleet, book.base_year, years[0] - 1)
        return typed.astype(float), np.zeros(typed.shape)
    # A type's jobs to come are of the sizes that its past ones had.
    row, sizes = known["type_row"].to_numpy(), known["size"].to_numpy()
    by_job = [expected_by_size(model, years[0], kind_of(row, work), sizes) for work in (0, 1)]
    mean, variance = mix(row, np.ones((len(row), 2)), np.transpose(by_job), len(rows))
    mean /= 1 + model.trend
    # Work with no invoice yet has its price of today, as a typed one would have stood in.
    invoiced = np.isin(kind_of(rows, np.array([[0], [1]])), known["kind"])
    mean = np.where(invoiced, mean, book.base * rise(fleet, book.base_year, years[0] - 1))
    return mean[modernised, rows], variance[modernised, rows]


def _score(name: str, rows: pd.DataFrame) -> dict[str, Any]:
    forecast, actual = (rows[column].astype(float) for column in ("forecast", "actual"))
    held = rows["actual"].between(rows["low"], rows["high"])
    return {
        "strategy": name,
        "origins": rows["origin_year"].nunique(),
        "error": round((forecast - actual).abs().sum() / actual.sum(), 6),
        "bias": round(forecast.sum() / actual.sum() - 1, 6),
        "coverage": round(held.mean(), 6) if rows["low"].notna().all() else None,
    }
