"""From invoices to a price model."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from functools import partial
from math import log, log1p

import numpy as np
from numpy.typing import ArrayLike

from krplan.arrays import Bools, Floats, Ints
from krplan.fitting.errors import FitError
from krplan.messages import Message
from krplan.prices.design import FIXED, LEARNED, Design, Jobs
from krplan.prices.mixed import MixedModel, Posterior
from krplan.prices.model import PriceModel, log_sizes, numbered
from krplan.prices.scatter import Scatter, shape, wild

# Older invoices say nothing of today's prices, and rarer contractors are priced as the mix.
_MOST_YEARS = 40
_MOST_CONTRACTORS = 30
# The standard deviation of the log of a typed price about the true one.
_TYPED_ERROR = 0.2
# A starting variance counts as so many degrees of freedom.
_PRIOR_DEGREES = 1.5
# Residuals beyond so many standard deviations count for less: Huber's weights.
_HUBER = 2.0
_ROUNDS, _MEAN_ROUNDS = 8, 4
# Intervals are checked on so many past forecasts, of so many years, from at least so many jobs.
_PAST_FORECASTS, _YEARS_AHEAD, _LEAST_KNOWN = 2, 3, 30


def fit_prices(
    cost: ArrayLike,
    year: ArrayLike,
    kind: ArrayLike,
    size: ArrayLike | None = None,
    *,
    contractor: ArrayLike | None = None,
    families: Mapping[Hashable, Hashable] | None = None,
    typed: Mapping[Hashable, tuple[float, int]] | None = None,
    inflation: float = 0.03,
) -> PriceModel:
    """Learn prices from a row for each job: what it cost in its own year's money, and of what kind.

    A kind with few jobs borrows from its family in `families`, and from its price in `typed`,
    which gives an amount and the year whose money it is in. `inflation` is the yearly rise to
    expect before seeing any job. A negative cost is a credit note; a blank or zero one is skipped.

    >>> model = fit_prices([100, 205, 110, 215, 121, 240], [1, 1, 2, 2, 3, 3], "pump", [5, 10] * 3)
    >>> model.expected(4, "pump", [5, 10]).round(-1).tolist()
    [120.0, 240.0]
    """
    columns = _columns(cost, year, kind, size, contractor)
    amounts, years, names, sizes, makers = columns
    used, net_share = _net_of_credits(amounts, years, names)
    families, typed = families or {}, {k: v for k, v in (typed or {}).items() if v[0] > 0}
    kinds = {name: at for at, name in enumerate(dict.fromkeys([*names[used], *typed, *families]))}
    frequent = Counter(each for each in makers[used] if isinstance(each, str | int))
    contractors = {name: at for at, (name, _) in enumerate(frequent.most_common(_MOST_CONTRACTORS))}
    shares = np.array([frequent[name] for name in contractors] or [1])
    invoices = Jobs(
        years[used],
        numbered(names[used], kinds),
        sizes[used],
        numbered(makers[used], contractors, len(shares)),
        np.zeros(len(used), dtype=bool),
    )
    family_of = [*(families.get(name) for name in kinds), None]
    family = numbered(family_of, {name: at for at, name in enumerate(dict.fromkeys(family_of))})
    design, size_variance = _design(invoices, family, shares / shares.sum(), log1p(inflation))

    typed_prices = np.array([*typed.values()], dtype=float).reshape(-1, 2)
    unknown = (np.full(len(typed), each) for each in (np.nan, len(shares), True))
    stated = Jobs._make([typed_prices[:, 1], numbered([*typed], kinds), *unknown])
    jobs = Jobs._make(map(np.append, invoices, stated))
    logs = np.log(np.r_[amounts[used], typed_prices[:, 0]]) - design.offset(jobs)
    log_unit = float(np.median(logs))
    fitting = _Fitting(design, jobs, logs - log_unit)
    usual = fitting.usual_prices()
    mean, relative_variance = fitting.mean_prices(usual)
    return PriceModel(
        wild=used[~fitting.kept[: len(used)]],
        kinds=kinds,
        contractors=contractors,
        design=design,
        usual=usual,
        mean=mean,
        variances=fitting.variances,
        scatter=fitting.scatter,
        shape=fitting.shape,
        size_variance=size_variance,
        relative_variance=relative_variance,
        log_unit=log_unit + log(net_share),
        past_distances=partial(
            _past_distances, [each[used] for each in columns], families, inflation
        ),
    )


def _past_distances(
    columns: list[np.ndarray], families: Mapping[Hashable, Hashable], inflation: float
) -> Floats:
    """No model knows all the ways in which prices move. Its own past forecasts show the rest."""
    amounts, years, names, log_size, makers = columns
    jobs, found = (amounts, years, names, np.exp(log_size), makers), [np.empty(0)]
    for origin in years.max() - _YEARS_AHEAD * np.arange(1, _PAST_FORECASTS + 1):
        known, later = years <= origin, (years > origin) & (years <= origin + _YEARS_AHEAD)
        if known.sum() >= _LEAST_KNOWN and later.any():
            *past, contractor = (each[known] for each in jobs)
            model = fit_prices(*past, contractor=contractor, families=families, inflation=inflation)
            found.append(model.distances(*(each[later] for each in jobs)))
    return np.concatenate(found)


class _Fitting:
    def __init__(self, design: Design, jobs: Jobs, logs: Floats) -> None:
        self._jobs, self._logs, self._kinds = jobs, logs, len(design.family)
        self._rows, self._size = design.rows(jobs), design.relative_size(jobs)
        self._model = MixedModel(self._rows, self._kinds, *design.patterns())
        self.variances = {name: float(each) ** 2 for name, each in (FIXED | LEARNED).items()}
        self.kept = np.ones(len(logs), dtype=bool)

    @property
    def _invoices(self) -> Bools:
        return self.kept & ~self._jobs.typed

    def usual_prices(self) -> Posterior:
        """A robust fit of the logs. It settles the variances, the scatter and what is wild."""
        jobs, logs = self._jobs, self._logs
        residual, stretch = logs - _medians(logs, jobs.kind)[jobs.kind], 1.0
        for _ in range(_ROUNDS):
            own = self._invoices
            self.scatter = Scatter.of(
                residual[own] * stretch, jobs.kind[own], self._size[own], self._kinds
            )
            deviation = np.where(jobs.typed, _TYPED_ERROR, self.scatter.at(jobs.kind, self._size))
            self.kept[~jobs.typed] = ~wild(residual[~jobs.typed], deviation[~jobs.typed])
            # A typed price that is far off is more likely a slip than an invoice is.
            trust = _HUBER / np.maximum(abs(residual) / deviation, _HUBER)
            self._weight = self.kept * np.where(jobs.typed, trust**2, trust) / deviation**2
            posterior = self._model.solve(logs, self._weight, self.variances)
            evidence = self._model.evidence(posterior, self.variances)
            for name, start in LEARNED.items():
                squares, degrees = evidence[name]
                self.variances[name] = (squares + _PRIOR_DEGREES * start**2) / (
                    degrees + _PRIOR_DEGREES
                )
            # The fit has used up some of the residuals' freedom.
            spent = sum(degrees for _, degrees in evidence.values()) / self.kept.sum()
            residual, stretch = logs - posterior.mean(self._rows), max(1 - spent, 0.2) ** -0.5
        self.shape = shape((residual * stretch / deviation)[self._invoices])
        self._deviation = deviation
        return posterior

    def mean_prices(self, usual: Posterior) -> tuple[Posterior, Floats]:
        """A gamma regression, which fits means whatever the shape of the scatter.

        With it, by kind, the variance of an invoice over its mean.
        """
        jobs, own = self._jobs, self._invoices
        fitted = usual.mean(self._rows)
        fitted = fitted + np.log(np.exp(self._logs - fitted)[own].mean())
        for _ in range(_MEAN_ROUNDS):
            beyond = np.expm1(np.where(own, self._logs - fitted, 0))
            inflated = (np.sum(beyond[own] ** 2) + 1) / (np.sum(self._deviation[own] ** 2) + 1)
            weight = np.where(
                jobs.typed, self._weight, own / (max(inflated, 1) * self._deviation**2)
            )
            working = np.where(jobs.typed, self._logs, fitted + beyond)
            posterior = self._model.solve(working, weight, self.variances)
            fitted = posterior.mean(self._rows)
        return posterior, max(inflated, 1) * self.scatter.by_kind**2


def _columns(
    cost: ArrayLike,
    year: ArrayLike,
    kind: ArrayLike,
    size: ArrayLike | None,
    contractor: ArrayLike | None,
) -> list[np.ndarray]:
    try:
        figures = np.asarray(cost, dtype=float), np.asarray(year, dtype=float)
        names, makers = (np.asarray(each, dtype=object) for each in (kind, contractor))
        columns = np.broadcast_arrays(*figures, names, log_sizes(size), makers)
    except (TypeError, ValueError) as error:
        raise FitError(Message("price_fit.columns")) from error
    return [column.ravel() for column in columns]


def _net_of_credits(amounts: Floats, years: Floats, names: np.ndarray) -> tuple[Ints, float]:
    """The rows to fit, and the share of their money that the other credit notes leave.

    A credit note cancels the latest invoice of its kind and amount that is not after it.
    """
    dated = np.isfinite(amounts) & np.isfinite(years)
    paid, credits = dated & (amounts > 0), np.flatnonzero(dated & (amounts < 0))
    paid &= years > years[paid].max(initial=-np.inf) - _MOST_YEARS
    alike = defaultdict(list)
    for row in np.flatnonzero(paid & np.isin(amounts, -amounts[credits])).tolist():
        alike[names[row], amounts[row]].append(row)
    credited = 0.0
    for row in credits.tolist():
        earlier = [
            r for r in alike[names[row], -amounts[row]] if paid[r] and years[r] <= years[row]
        ]
        if earlier:
            paid[max(earlier, key=years.__getitem__)] = False
        else:
            credited -= amounts[row]
    if amounts[paid].sum() <= credited:
        raise FitError(Message("price_fit.no_invoices"))
    return np.flatnonzero(paid), 1 - credited / amounts[paid].sum()


def _design(
    invoices: Jobs, family: Ints, contractors: Floats, trend: float
) -> tuple[Design, Floats]:
    """With the variance of the log of size, by kind. A kind without sizes has those of all."""
    known = ~np.isnan(invoices.log_size)
    everyone = invoices.log_size[known] if known.any() else np.zeros(1)
    facts = np.tile(_size_facts(everyone), (len(family), 1))
    for kind in np.unique(invoices.kind[known]).tolist():
        facts[kind] = _size_facts(invoices.log_size[known & (invoices.kind == kind)])
    usual, least, greatest, variance = facts.T
    first, last = int(invoices.year.min()), int(invoices.year.max())
    design = Design(first, last, family, usual, least, greatest, usual[-1], contractors, trend)
    return design, variance


def _size_facts(logs: Floats) -> Floats:
    return np.array([np.log(np.exp(logs).mean()), logs.min(), logs.max(), logs.var()])


def _medians(values: Floats, group: Ints) -> Floats:
    """By group; of an even number, the lower."""
    counts = np.bincount(group)
    middle = np.maximum(counts.cumsum() - counts + (counts - 1) // 2, 0)
    return values[np.lexsort((values, group))][middle]
