"""Weibull regression: covariates x multiply the life, S(t) = exp(−(t / (scale·e^(β·x)))^shape).

It is both an accelerated failure time model and one of proportional hazards, with the hazard ratio
exp(−shape·β). The search is in the second form, ln H(t) = θ·(1, x) + shape·ln t, with x
standardised and t relative to the scale of the fit without covariates.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from krplan.arrays import Bools, Floats
from krplan.errors import UsageError
from krplan.fitting.columns import checked_columns
from krplan.fitting.covariates import Design
from krplan.fitting.errors import FitError
from krplan.fitting.hazard import Intervals, Terms, cumulative_hazard, exact_events
from krplan.fitting.lifetimes import Lifetimes
from krplan.fitting.weibull import WeibullFit, fit_lifetimes, hazard_over, wald_interval
from krplan.messages import Message

# Of a standardised coefficient. One that runs away to infinity ends with a far greater error.
_MAX_ERROR = 30.0
# The logarithm of the factor by which covariates may raise the shape.
_MAX_SHARPENING = 6.0


@dataclass(frozen=True)
class WeibullRegression:
    """`scale` is that of an item whose numbers are all 0 and whose levels are the references.

    `coefficients` are β by term: a number's name, or `name=level`. `without_covariates` is the
    plain fit of the same lives.
    """

    scale: float
    shape: float
    coefficients: dict[str, float]
    standard_errors: dict[str, float]
    log_likelihood: float
    without_covariates: WeibullFit
    _design: Design = field(repr=False)
    _log_scale: float = field(repr=False)
    _log_scale_error: float = field(repr=False)
    _log_shape_error: float = field(repr=False)
    # The age, logarithm of the scale and count of each running life.
    _running: Floats = field(repr=False, compare=False)
    # The mean of each covariate that is a number, and the error of ln(scale) there.
    means: dict[str, float] = field(default_factory=dict)
    _error_at_means: float = field(default=math.nan, repr=False)

    @property
    def scale_at_means(self) -> float:
        """That of an item with the mean numbers and the reference levels.

        For a number that is far from 0, such as a year, `scale` is that of no real item.
        """
        shift = sum(self.coefficients[name] * mean for name, mean in self.means.items())
        return _exp(self._log_scale + shift)

    def scale_at_means_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        return wald_interval(self.scale_at_means, self._error_at_means, confidence)

    @property
    def events(self) -> float:
        return self.without_covariates.events

    @property
    def censored(self) -> float:
        return self.without_covariates.censored

    @property
    def aic(self) -> float:
        """Akaike's criterion, comparable with those of `compare_aic`."""
        return 2 * (2 + len(self.coefficients) - self.log_likelihood)

    @property
    def covariates(self) -> list[str]:
        return list(self._design.levels)

    @property
    def references(self) -> dict[str, str]:
        """The level of each category that its others are compared with."""
        return {name: levels[0] for name, levels in self._design.levels.items() if levels}

    def scale_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        return wald_interval(self.scale, self._log_scale_error, confidence)

    def shape_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        return wald_interval(self.shape, self._log_shape_error, confidence)

    def life_ratio(self, term: str) -> float:
        """e^β: what one more of a number, or a level against the reference, does to the life."""
        return _exp(self.coefficients[term])

    def life_ratio_interval(self, term: str, confidence: float = 0.95) -> tuple[float, float]:
        return wald_interval(self.life_ratio(term), self.standard_errors[term], confidence)

    def hazard_ratio(self, term: str) -> float:
        """exp(−shape·β): what it does to the hazard at any one age."""
        return _exp(-self.shape * self.coefficients[term])

    def survival(
        self, age: ArrayLike, covariates: Mapping[str, ArrayLike], since: float = 0.0
    ) -> Floats:
        """S(age) / S(since) for items with these covariates, each a value or a column."""
        log_scale = self._log_scale + self._design.matrix(covariates) @ [
            *self.coefficients.values()
        ]
        since = max(since, 0.0)
        return np.exp(-hazard_over(since, np.subtract(age, since), log_scale, self.shape))

    def expected_events(self, horizon: float) -> float:
        """How many of the running items will end within `horizon`, each by its own covariates."""
        if not 0 <= horizon < math.inf:
            raise UsageError(Message("fitting.horizon", horizon=horizon))
        age, log_scale, count = self._running
        return float(count @ -np.expm1(-hazard_over(age, horizon, log_scale, self.shape)))


def fit_weibull_regression(
    time: ArrayLike,
    event: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    count: ArrayLike | None = None,
    *,
    covariates: Mapping[str, ArrayLike],
    prior_sd: float | None = None,
) -> WeibullRegression:
    """Fit S(t) = exp(−(t / (scale·e^(β·x)))^shape) to the lives of `fit_weibull`.

    covariates: named columns, as a dict or DataFrame. Text, or a pandas category, gives a term for
                each level but the first.
    prior_sd:   shrinks the effects: the logarithm of the hazard ratio, of a level or for a
                standard deviation of a number, is Normal(0, prior_sd²). By default there is no
                prior, and the fit is by maximum likelihood.

    >>> site = ["inland"] * 3 + ["coast"] * 3
    >>> fit = fit_weibull_regression([8, 10, 14, 4, 5, 7], covariates={"site": site})
    >>> round(fit.life_ratio("site=inland"), 3)
    2.0
    """
    if prior_sd is not None and not prior_sd > 0:
        raise UsageError(Message("fitting.prior_sd", prior_sd=prior_sd))
    lives = checked_columns(time, event, entry, upper, count).lifetimes()
    counted = lives.count > 0
    plain = fit_lifetimes(lives.where(counted))
    design = Design.of(covariates)
    x, lives = design.matrix(covariates, len(counted))[counted], lives.where(counted)
    terms = design.terms
    centre = np.average(x, axis=0, weights=lives.count)
    spread = np.sqrt(np.average((x - centre) ** 2, axis=0, weights=lives.count))
    for place in np.flatnonzero(spread <= 1e-12 * np.abs(centre)):
        raise FitError(Message("fitting.constant_term", term=terms[place]))
    is_number = np.isin(terms, list(map(str, design.levels)))
    precision = np.where(is_number, 1, spread**-2.0) / (prior_sd or math.inf) ** 2

    likelihood = _Likelihood(lives, (x - centre) / spread, plain.scale)
    best, covariance = _maximum(
        likelihood, plain, np.diag([0, *precision, 0]), _to_blame(design, x, lives)
    )
    shape = math.exp(best[-1])
    # From θ to (ln scale, β), and from (θ, ln shape) to their errors by the delta method.
    change = np.diag([1, *(1 / spread)])
    change[0, 1:] = -centre / spread
    beta = -change @ best[:-1] / shape
    jacobian = np.column_stack([-change / shape, -beta])
    errors = np.sqrt(np.diag(jacobian @ covariance @ jacobian.T)).tolist()
    at_means = np.array([1, *np.where(is_number, 0, -centre / spread)])
    gradient = np.append(-at_means, at_means @ best[:-1]) / shape
    log_scale, running = math.log(plain.scale) + float(beta[0]), lives.upper == np.inf
    return WeibullRegression(
        scale=_exp(log_scale),
        shape=shape,
        coefficients=dict(zip(terms, beta[1:].tolist(), strict=True)),
        standard_errors=dict(zip(terms, errors[1:], strict=True)),
        log_likelihood=likelihood.expansion(tuple(best))[0],
        without_covariates=plain,
        _design=design,
        _log_scale=log_scale,
        _log_scale_error=errors[0],
        _log_shape_error=math.sqrt(covariance[-1, -1]),
        _running=np.array([lives.time, log_scale + x @ beta[1:], lives.count])[:, running],
        means={term: float(centre[at]) for at, term in enumerate(terms) if is_number[at]},
        _error_at_means=math.sqrt(gradient @ covariance @ gradient),
    )


def _to_blame(design: Design, x: Floats, lives: Lifetimes) -> list[str]:
    """What to name for each term, should it have no estimate.

    Where the reference level tells nothing, the terms of the sound levels run away in its place.
    """

    def tells_nothing(rows: Bools) -> bool:
        return bool((lives.upper[rows] == np.inf).all() or (lives.time[rows] == 0).all())

    names = design.terms
    for name, levels in design.levels.items():
        places = [design.terms.index(f"{name}={level}") for level in levels[1:]]
        if levels and tells_nothing(x[:, places].sum(axis=1) == 0):
            for at in (each for each in places if not tells_nothing(x[:, each] == 1)):
                names[at] = f"{name}={levels[0]}"
    return names


class _Likelihood:
    def __init__(self, lives: Lifetimes, x: Floats, unit: float) -> None:
        self._x = np.vstack([np.ones(len(x)), x.T])
        exact = lives.upper == lives.time
        in_interval = (lives.upper < np.inf) & ~exact
        self._within, within = np.flatnonzero(in_interval), lives.where(in_interval)
        self._intervals = Intervals(within.time, within.upper, within.count, unit)
        self._log_entry, self._log_time = (
            np.log(np.where(age > 0, age / unit, 1)) for age in (lives.entry, lives.time)
        )
        # H is 0 at age 0.
        self._entries, self._exits = lives.count * (lives.entry > 0), lives.count * (lives.time > 0)
        self._events = lives.count * exact
        self._constant = -float(lives.count[exact] @ np.log(lives.time[exact]))
        # scipy asks for the value, the gradient and the Hessian of a point one at a time.
        self.expansion = lru_cache(2)(self._expansion)

    def _expansion(self, parameters: tuple[float, ...]) -> tuple[float, Floats, Floats]:
        """The log-likelihood at (θ, ln shape), with its gradient and Hessian."""
        x, shape = self._x, _exp(parameters[-1])
        level = np.array(parameters[:-1]) @ x
        rows = self._entries * np.array(cumulative_hazard(level, shape, self._log_entry))
        rows -= self._exits * np.array(cumulative_hazard(level, shape, self._log_time))
        rows += self._events * np.array(exact_events(level, shape, self._log_time))
        rows[:, self._within] += self._intervals.terms(level[self._within], shape)
        terms = Terms._make(rows)

        mixed = x @ terms.by_both
        hessian = np.block(
            [
                [(x * terms.by_level_twice) @ x.T, mixed[:, None]],
                [mixed, terms.by_shape_twice.sum()],
            ]
        )
        gradient = np.append(x @ terms.by_level, terms.by_shape.sum())
        return float(terms.value.sum()) + self._constant, gradient, hessian


def _maximum(
    likelihood: _Likelihood, plain: WeibullFit, precision: Floats, terms: list[str]
) -> tuple[Floats, Floats]:
    """The posterior mode of (θ, ln shape), and its covariance."""
    # scipy is slow to import, and a plain Weibull fit does without it.
    from scipy.optimize import minimize

    def loss(at: Floats) -> tuple[float, Floats]:
        value, gradient, _ = likelihood.expansion(tuple(at))
        pull = precision @ at
        return float(at @ pull / 2 - value) / plain.events, (pull - gradient) / plain.events

    def information(at: Floats) -> Floats:
        return (precision - likelihood.expansion(tuple(at))[2]) / plain.events

    start = np.append(np.zeros(len(terms) + 1), math.log(plain.shape))
    options = {"gtol": 1e-9, "maxiter": 200, "max_trust_radius": 5.0}
    with np.errstate(all="ignore"):
        best = minimize(loss, start, (), "trust-exact", True, information, options=options)
    curvatures, axes = np.linalg.eigh(information(best.x))
    covariance = (axes / np.maximum(curvatures, 1e-14)) @ axes.T
    variance = np.diag(covariance) / min(plain.events, 1e4)
    converged = best.jac @ covariance @ best.jac < 1e-10
    if variance[-1] > _MAX_ERROR**2 or best.x[-1] > start[-1] + _MAX_SHARPENING:
        raise FitError(Message("fitting.exact"))
    if loose := [f"`{term}`" for term in np.array(terms)[variance[1:-1] > _MAX_ERROR**2]]:
        raise FitError(Message("fitting.unbounded_terms", terms=list(dict.fromkeys(loose))))
    if not converged:
        raise FitError(Message("fitting.not_converged"))
    return best.x, covariance / plain.events


def _exp(power: float) -> float:
    return math.exp(power) if power < 700 else math.inf
