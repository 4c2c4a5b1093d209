"""A fitted price model, and what it says of future jobs."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import expm1
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from krplan.arrays import Floats, Ints
from krplan.prices.design import ELASTICITY, SINGLE, Design, Jobs
from krplan.prices.mixed import Posterior
from krplan.prices.scatter import Scatter

# The variances are estimates, from few years: errors have tails as Student's with so many degrees.
_DEGREES = 10
_REACH = float(stdtrit(_DEGREES, 0.95))
# Intervals go half way to what so many past jobs ask for, within these factors.
_CALIBRATING_JOBS, _STRETCH = 100, (0.9, 2)
# Rows whose errors are worked out at once.
_BATCH = 20_000


@dataclass(frozen=True)
class PriceModel:
    """Made by `fit_prices`. Arguments broadcast, and a kind that it never saw is priced as any."""

    # The rows of the input that were left out as wild amounts.
    wild: Ints
    # The number of each kind and contractor that it knows.
    kinds: Mapping[Hashable, int]
    contractors: Mapping[Any, int]
    design: Design
    # Of the log of the usual price, about which invoices scatter, and of the log of their mean.
    usual: Posterior
    mean: Posterior
    variances: Mapping[str, float]
    scatter: Scatter
    # Quantiles of the scatter, in standard deviations.
    shape: Floats
    # By kind: the variance of the log of size, and that of an invoice over its mean.
    size_variance: Floats
    relative_variance: Floats
    # The log of the amount that the effects are measured from, net of unmatched credit notes.
    log_unit: float
    # The `distances` of the last years' jobs under models fitted before them. It takes those fits.
    past_distances: Callable[[], Floats] = field(repr=False)

    def expected(
        self,
        year: ArrayLike,
        kind: ArrayLike,
        size: ArrayLike | None = None,
        contractor: ArrayLike | None = None,
    ) -> Floats:
        """The mean price, in that year's money."""
        jobs, shape = self._jobs(year, kind, size, contractor)
        return np.exp(self._log_price(self.mean, jobs)).reshape(shape)

    def interval(
        self,
        year: ArrayLike,
        kind: ArrayLike,
        size: ArrayLike | None = None,
        contractor: ArrayLike | None = None,
    ) -> tuple[Floats, Floats]:
        """The 5% and 95% points of one job's price."""
        jobs, shape = self._jobs(year, kind, size, contractor)
        centre, below, above = (each.reshape(shape) for each in self._reach(jobs))
        return np.exp(centre - self._stretch * below), np.exp(centre + self._stretch * above)

    def distances(
        self, cost: Floats, year: ArrayLike, kind: ArrayLike, size: ArrayLike, contractor: ArrayLike
    ) -> Floats:
        """How far each cost is from the middle, where 1 is the end of the model's own interval."""
        centre, below, above = self._reach(self._jobs(year, kind, size, contractor)[0])
        return np.maximum((centre - np.log(cost)) / below, (np.log(cost) - centre) / above)

    def mean_interval(self, year: ArrayLike, kind: ArrayLike) -> tuple[Floats, Floats]:
        """The 5% and 95% points of the mean price of many jobs, as factors on `expected`."""
        jobs, shape = self._jobs(year, kind, None, None)
        reach = _REACH * np.sqrt(self._variance(jobs)).reshape(shape)
        return np.exp(-reach), np.exp(reach)

    @property
    def trend(self) -> float:
        """The yearly rise of prices, as a share."""
        return expm1(self.design.prior_trend + self.mean.common[SINGLE.index("trend")])

    @property
    def trend_error(self) -> float:
        """The standard error of the log of one plus `trend`."""
        return float(np.sqrt(self.usual.common_covariance.diagonal()[SINGLE.index("trend")]))

    @property
    def elasticities(self) -> Floats:
        """By kind's number: the per cent that price rises with 1% of size, at the mean size."""
        return ELASTICITY + self.mean.common[SINGLE.index("elasticity")] + self.mean.local[:, -1]

    @property
    def contractor_factors(self) -> dict[Hashable, float]:
        """Each one's prices over those of all together."""
        factors = np.exp(self.design.contractor_effects(self.mean.common))
        return {name: float(factors[at]) for name, at in self.contractors.items()}

    def numbers(self, kind: ArrayLike) -> Ints:
        return numbered(kind, self.kinds)

    def simulate(
        self, years: range, kind: ArrayLike, simulations: int, random: np.random.Generator
    ) -> Floats:
        """What mean prices may turn out to be over `expected`, by [simulation, year, kind].

        `years` come after the last invoice. All kinds share the errors of the trend and of the
        common path, so those do not average out in a total.
        """
        design, posterior = self.design, self.usual
        jobs, (kinds,) = self._jobs(design.last_year + 1, kind, None, None)
        follows, own = posterior.errors(design.rows(jobs))
        values, vectors = np.linalg.eigh(posterior.common_covariance)
        root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
        common = random.standard_normal((simulations, len(root))) @ root
        first = common @ follows.T + random.standard_normal((simulations, kinds)) * np.sqrt(own)
        ahead = np.maximum(np.array(years) - design.last_year - 1, 0)
        errors = first[:, None] + common[:, [SINGLE.index("trend")], None] * ahead[:, None]
        steps = np.diff(ahead, prepend=0)[:, None]
        for name, width in (("walk", 1), ("type_walk", kinds)):
            noise = random.standard_normal((simulations, len(years), width))
            errors += (noise * np.sqrt(self.variances[name] * steps)).cumsum(axis=1)
        errors *= np.sqrt(_DEGREES / random.chisquare(_DEGREES, (simulations, 1, 1)))
        factors = np.exp(errors.clip(-3, 3))
        return factors / factors.mean(axis=0)

    @cached_property
    def _stretch(self) -> float:
        """What intervals would have needed to hold 90% of later jobs, as far as those show it."""
        distances = self.past_distances()
        trust = len(distances) / (len(distances) + _CALIBRATING_JOBS)
        needed = np.quantile(distances, 0.9) if len(distances) else 1
        return 1 + trust * (float(np.clip(needed, *_STRETCH)) - 1)

    def _reach(self, jobs: Jobs) -> tuple[Floats, Floats, Floats]:
        """The log of the median price, and how far the 5% and 95% points are from it."""
        deviation = self.scatter.at(jobs.kind, self.design.relative_size(jobs))
        unknown = np.isnan(jobs.log_size) * self.elasticities[jobs.kind] ** 2
        other = self._variance(jobs) + unknown * self.size_variance[jobs.kind]
        low, middle, high = np.quantile(self.shape, [0.05, 0.5, 0.95], method="hazen")
        centre = self._log_price(self.usual, jobs) + middle * deviation
        deviation = deviation * self.scatter.widening[jobs.kind]
        below, above = (
            np.sqrt((deviation * (end - middle)) ** 2 + _REACH**2 * other) for end in (low, high)
        )
        return centre, below, above

    def _jobs(
        self, year: ArrayLike, kind: ArrayLike, size: ArrayLike | None, contractor: ArrayLike | None
    ) -> tuple[Jobs, tuple[int, ...]]:
        columns = np.broadcast_arrays(
            np.asarray(year, dtype=float),
            self.numbers(kind),
            log_sizes(size) + (0 if self.design.has_sizes else np.nan),
            numbered(contractor, self.contractors, len(self.design.contractors)),
            False,
        )
        return Jobs._make(column.ravel() for column in columns), columns[0].shape

    def _log_price(self, posterior: Posterior, jobs: Jobs) -> Floats:
        return self.log_unit + self.design.offset(jobs) + posterior.mean(self.design.rows(jobs))

    def _variance(self, jobs: Jobs) -> Floats:
        """Of the log of the usual price."""
        batches = [
            self.usual.variance(self.design.rows(Jobs._make(c[at : at + _BATCH] for c in jobs)))
            for at in range(0, len(jobs.year), _BATCH)
        ]
        ahead = np.maximum(jobs.year - self.design.last_year - 1, 0)
        walked = ahead * (self.variances["walk"] + self.variances["type_walk"])
        return np.concatenate([[], *batches]) + walked


def log_sizes(size: ArrayLike | None) -> Floats:
    """NaN for a size that is missing, or not above zero."""
    sizes = np.asarray(np.nan if size is None else size, dtype=float)
    return np.log(np.where(np.isfinite(sizes) & (sizes > 0), sizes, np.nan))


def numbered(names: object, numbers: Mapping[Any, int], other: int | None = None) -> Ints:
    """`other`, by default the next number, for a name that is not among `numbers`."""
    cells, other = np.asarray(names, dtype=object), len(numbers) if other is None else other
    found = [numbers.get(name, other) for name in cells.ravel().tolist()]
    return np.array(found, dtype=np.int64).reshape(cells.shape)
