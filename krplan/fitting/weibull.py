"""The Weibull distribution, S(t) = exp(−(t / scale)^shape), by maximum likelihood."""

import math
from dataclasses import dataclass, field
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from krplan.arrays import Floats
from krplan.errors import UsageError
from krplan.fitting.columns import read_lifetimes
from krplan.fitting.errors import FitError
from krplan.fitting.lifetimes import Lifetimes
from krplan.fitting.likelihood import Likelihood
from krplan.fitting.maximum import find_maximum
from krplan.messages import Message

# The scale is refused beyond e to this power, where floats are about to end.
_LOG_SCALE_LIMIT = 700


@dataclass(frozen=True)
class WeibullFit:
    """`events` and `censored` are the numbers of lives that had ended and were still running."""

    scale: float
    shape: float
    log_likelihood: float
    events: float
    censored: float
    _log_scale_error: float = field(repr=False)
    _log_shape_error: float = field(repr=False)
    _lives: Lifetimes = field(repr=False, compare=False)

    def scale_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Wald's interval, taken on the logarithm so that both ends are positive."""
        return wald_interval(self.scale, self._log_scale_error, confidence)

    def shape_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Wald's interval, taken on the logarithm so that both ends are positive."""
        return wald_interval(self.shape, self._log_shape_error, confidence)

    def survival(self, age: ArrayLike, since: float = 0.0) -> Floats:
        """The probability that an item which has reached the age `since` outlives each `age`."""
        return np.exp(-self._hazard(max(since, 0.0), np.subtract(age, max(since, 0.0))))

    def expected_events(self, horizon: float) -> float:
        """How many of the running items will end within `horizon` more units of age.

        Each counts from the age that it has reached, and at most once: it is not renewed.
        """
        if not 0 <= horizon < math.inf:
            raise UsageError(Message("fitting.horizon", horizon=horizon))
        running = self._lives.where(self._lives.upper == np.inf)
        return float(running.count @ -np.expm1(-self._hazard(running.time, horizon)))

    def _hazard(self, age: Floats | float, span: Floats | float) -> Floats:
        return hazard_over(age, span, math.log(self.scale), self.shape)


def fit_weibull(
    time: ArrayLike,
    event: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    count: ArrayLike | None = None,
) -> WeibullFit:
    """Fit a Weibull distribution by maximum likelihood. Each argument has one value per row.

    time:  the age at the event, or the age that a running item has reached.
    event: 1 where the life ended, 0 where it is still running. By default every life ended,
           or, with `upper`, every life that has a finite one.
    entry: the age from which the item was watched, where items that ended earlier were never
           seen. By default, or where blank, 0.
    upper: the event lies in (time, upper]. Blank for an exact event or a running life.
    count: how many items the row stands for. By default 1.

    A row adds count × ln(L / S(entry)), where L is f(time), S(time) or S(time) − S(upper).
    Raises `FitError` where no finite estimate exists, and names a row that cannot be a life.
    Both are a `DataError`, which is a `ValueError`.

    >>> fit = fit_weibull([1, 2, 3, 4, 5, 6], [1, 1, 1, 1, 1, 0], count=[1, 1, 1, 1, 1, 100])
    >>> round(fit.shape, 4), round(fit.scale, 2)
    (1.2155, 71.83)
    """
    return fit_lifetimes(read_lifetimes(time, event, entry, upper, count))


def fit_lifetimes(lives: Lifetimes) -> WeibullFit:
    try:
        with np.errstate(all="ignore"):
            likelihood = Likelihood(lives)
            best = find_maximum(likelihood)
            log_likelihood = likelihood.value(best.level, best.shape)
        if not (math.isfinite(log_likelihood) and best.curvature < 0):
            raise FloatingPointError
    except ArithmeticError:
        raise FitError(Message("fitting.out_of_scale")) from None

    log_scale = math.log(likelihood.longest) - best.level / best.shape
    if abs(log_scale) > _LOG_SCALE_LIMIT:
        raise FitError(Message("fitting.shape_near_zero", shape=best.shape))
    shape_variance = -1 / best.curvature
    scale_drift = best.level_drift - best.level / best.shape
    return WeibullFit(
        scale=math.exp(log_scale),
        shape=best.shape,
        log_likelihood=log_likelihood,
        events=likelihood.events,
        censored=float(lives.count @ (lives.upper == np.inf)),
        _log_scale_error=math.sqrt(best.level_variance + scale_drift**2 * shape_variance)
        / best.shape,
        _log_shape_error=math.sqrt(shape_variance) / best.shape,
        _lives=lives,
    )


def hazard_over(
    age: Floats | float, span: Floats | float, log_scale: Floats | float, shape: float
) -> Floats:
    """H(age + span) − H(age) as a product: the difference loses a short span, or is ∞ − ∞."""
    with np.errstate(all="ignore"):
        share = -np.expm1(-shape * np.log1p(np.divide(span, age)))
        log_end = shape * (np.log(age + span) - log_scale)
        return np.where(span <= 0, 0.0, np.exp(log_end + np.log(share)))


def wald_interval(estimate: float, log_error: float, confidence: float) -> tuple[float, float]:
    if not 0 < confidence < 1:
        raise UsageError(Message("fitting.confidence", confidence=confidence))
    reach = NormalDist().inv_cdf((1 + confidence) / 2) * log_error
    ratio = math.exp(reach) if reach < _LOG_SCALE_LIMIT else math.inf
    return estimate / ratio, estimate * ratio
