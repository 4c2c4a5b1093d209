"""What `krplan fit` prints of a lifetime table: JSON for scripts, or tables for people."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict

import numpy as np

from krplan.arrays import Floats
from krplan.errors import UsageError
from krplan.fitting import (
    WeibullFit,
    WeibullRegression,
    compare_aic,
    fit_weibull,
    fit_weibull_regression,
    kaplan_meier,
)
from krplan.messages import Message
from tasks.lifetimes.table import LifetimeTable
from tasks.texts.blocks import Block, Grid
from tasks.texts.wording import Numeral

_CONFIDENCE = 0.95
_FEW_EVENTS = 10
_MOST_AGES = 8

Fit = WeibullFit | WeibullRegression


def fit_table(table: LifetimeTable, prior_sd: float | None = None) -> Fit:
    if table.covariates:
        covariates = table.covariates
        return fit_weibull_regression(**table.columns, covariates=covariates, prior_sd=prior_sd)
    if prior_sd is not None:
        raise UsageError(Message("fit.prior_without_covariates"))
    return fit_weibull(**table.columns)


def fit_as_json(columns: Mapping[str, Floats], fit: Fit, horizon: float | None) -> str:
    result: dict[str, object] = {
        "scale": _estimates(fit)[0][1],
        "shape": fit.shape,
        "log_likelihood": fit.log_likelihood,
        "events": fit.events,
        "censored": fit.censored,
        "confidence": _CONFIDENCE,
    }
    for name, _, low, high in _estimates(fit):
        result |= {f"{name}_low": low, f"{name}_high": high}
    result |= {f"aic_{name}": score for name, score in _aic(columns, fit).items()}
    if isinstance(fit, WeibullRegression):
        effects = {term: _finite(_effect(fit, term)) for term in fit.coefficients}
        result |= {"references": fit.references, "effects": effects}
        result |= {"means": fit.means, "scale_at_zero": fit.scale}
    if horizon is not None:
        result |= {"horizon": horizon, "expected_events": fit.expected_events(horizon)}
    return json.dumps(_finite(result), indent=2, allow_nan=False)


def _finite(values: Mapping[str, object]) -> dict[str, object]:
    """JSON has neither infinity nor NaN."""
    return {
        name: None if isinstance(value, float) and not math.isfinite(value) else value
        for name, value in values.items()
    }


def fit_as_blocks(
    columns: Mapping[str, Floats], fit: Fit, horizon: float | None
) -> Iterator[Block]:
    yield (
        Message(
            "fit.summary",
            events=fit.events,
            censored=fit.censored,
            log_likelihood=fit.log_likelihood,
        )
    )
    yield Grid.from_rows(
        ["", Message("fit.estimate"), *_bounds()],
        [[Message(f"fit.{name}"), *map(_figure, values)] for name, *values in _estimates(fit)],
    )
    if isinstance(fit, WeibullRegression):
        yield from _effects(fit)
    if fit.events < _FEW_EVENTS:
        yield Message("fit.few_events", few=_FEW_EVENTS)
    if horizon is not None:
        expected = _figure(fit.expected_events(horizon), 4)
        yield Message("fit.expected", horizon=horizon, expected=expected)
    yield Grid.from_rows(
        [Message("fit.distribution"), Message("fit.aic")],
        [
            [
                Message(f"fit.law.{name}"),
                Numeral(f"{score:.2f}") if score is not None else Message("fit.no_fit"),
            ]
            for name, score in _aic(columns, fit).items()
        ],
    )
    if isinstance(fit, WeibullFit):
        yield from _survival(columns, fit)


def _aic(columns: Mapping[str, Floats], fit: Fit) -> dict[str, float | None]:
    scores = asdict(compare_aic(**columns))
    return scores if isinstance(fit, WeibullFit) else {"regression": fit.aic} | scores


def _effect(fit: WeibullRegression, term: str) -> dict[str, float]:
    low, high = fit.life_ratio_interval(term, _CONFIDENCE)
    return {
        "life_ratio": fit.life_ratio(term),
        "low": low,
        "high": high,
        "hazard_ratio": fit.hazard_ratio(term),
        "coefficient": fit.coefficients[term],
        "standard_error": fit.standard_errors[term],
    }


def _effects(fit: WeibullRegression) -> Iterator[Block]:
    values = fit.references | {name: _figure(mean) for name, mean in fit.means.items()}
    base = [Message("fit.base", name=name, value=values[name]) for name in fit.covariates]
    yield (Message("fit.effects", base=base))
    yield Grid.from_rows(
        ["", Message("fit.life_ratio"), *_bounds(), Message("fit.hazard_ratio")],
        [[term, *map(_figure, [*_effect(fit, term).values()][:4])] for term in fit.coefficients],
    )


def _bounds() -> list[Message]:
    return [Message(f"fit.{end}", confidence=_CONFIDENCE) for end in ("low", "high")]


def _estimates(fit: Fit) -> list[tuple[str, float, float, float]]:
    scale = (
        (fit.scale, *fit.scale_interval(_CONFIDENCE))
        if isinstance(fit, WeibullFit)
        else (fit.scale_at_means, *fit.scale_at_means_interval(_CONFIDENCE))
    )
    return [("scale", *scale), ("shape", fit.shape, *fit.shape_interval(_CONFIDENCE))]


def _survival(columns: Mapping[str, Floats], fit: WeibullFit) -> Iterator[Block]:
    curve = kaplan_meier(**columns)
    chosen = np.linspace(0, curve.ages.size - 1, min(curve.ages.size, _MOST_AGES))
    ages = curve.ages[np.rint(chosen).astype(int)]
    fitted = fit.survival(ages, since=curve.start)
    yield Message("fit.survival_since" if curve.start else "fit.survival", age=curve.start)
    yield Grid.from_rows(
        [Message("fit.age"), Message("fit.kaplan_meier"), Message("fit.law.weibull")],
        [
            [_figure(age), *(Numeral(f"{share:.4f}") for share in shares)]
            for age, *shares in zip(ages, curve.at(ages), fitted, strict=True)
        ],
    )


def _figure(value: float, digits: int = 6) -> Numeral:
    """Significant digits, since ages may be of any size."""
    return Numeral(f"{value:.0f}" if 10 ** (digits - 1) <= value < 1e12 else f"{value:.{digits}g}")
