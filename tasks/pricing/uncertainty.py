"""How far what is paid may lie from the price book."""

import numpy as np

from krplan.arrays import Floats, Ints
from krplan.prices import PriceModel
from krplan.prices.scatter import scatter_of_means
from schemas.fleet import Fleet
from tasks.pricing.book import PriceBook
from tasks.pricing.inflation import rise
from tasks.pricing.invoices import is_modernised, kind_of

# Tells these draws from the counts', which have the same seed.
_STREAM = 7


def price_factors(book: PriceBook, counts: Floats, mix_variance: Floats) -> Floats | None:
    """The mean price paid for `counts` over the expected one, by [simulation, year, type].

    `mix_variance`, by [year, type], is the relative variance of the book's price of whichever item
    needs KR. None where prices are certain: there are no invoices, and a type's items are alike.
    """
    fleet, model = book.fleet, book.learned.model
    if model is None and not book.itemised.any():
        return None
    random = np.random.default_rng([fleet.settings.plan.seed, fleet.year, _STREAM])
    if model is None:
        return scatter_of_means(counts, mix_variance, random)
    levels, variance = price_levels(fleet, model, fleet.period, mix_variance, len(counts), random)
    return levels * scatter_of_means(counts, variance, random)


def price_levels(
    fleet: Fleet,
    model: PriceModel,
    years: range,
    mix_variance: Floats,
    simulations: int,
    random: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Mean prices over the expected, by [simulation, year, type]; and a job's relative variance."""
    rows = np.arange(mix_variance.shape[1])
    kinds = kind_of(rows, is_modernised(fleet, rows, np.array(years)[:, None]))
    distinct, place = np.unique(kinds, return_inverse=True)
    levels = model.simulate(years, distinct, simulations, random)
    levels = np.take_along_axis(levels, place.reshape(1, *kinds.shape), axis=2)
    if fleet.settings.prices.has_inflation:
        # The set inflation holds. How far it parts from the invoices' trend is one more error.
        rises = np.log([rise(fleet, years[0] - 1, year) for year in years])
        apart = rises - np.arange(1, len(years) + 1) * np.log1p(model.trend)
        levels *= np.exp(random.standard_normal((simulations, 1)) * apart - apart**2 / 2)[..., None]
    return levels, (1 + mix_variance) * (1 + model.relative_variance[model.numbers(kinds)]) - 1


def mix(rows: Ints, weights: Floats, prices: Floats, types: int) -> tuple[Floats, Floats]:
    """The mean and relative variance of `prices` by [year, type], or 0 where nothing weighs.

    `weights` and `prices` are by [item, year], and `rows` are the items' types.
    """
    total, first, second = (
        np.array([np.bincount(rows, column, types) for column in (weights * prices**power).T])
        for power in range(3)
    )
    mean = np.divide(first, total, out=np.zeros(total.shape), where=total > 0)
    square = np.divide(second, first * mean, out=np.ones(total.shape), where=first > 0)
    return mean, np.maximum(square - 1, 0).round(9)
