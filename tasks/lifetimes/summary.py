"""What `krplan fit` prints of a lifetime table: JSON for scripts, or tables for people."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict

import numpy as np

from krplan.arrays import Floats
from krplan.fitting import WeibullFit, compare_aic, fit_weibull, kaplan_meier
from tasks.texts.plain_text import Block, Figure, Grid

__all__ = ["fit_as_blocks", "fit_as_json"]

_CONFIDENCE = 0.95
_FEW_EVENTS = 10
_MOST_AGES = 8


def fit_as_json(columns: Mapping[str, Floats], horizon: float | None) -> str:
    fit = fit_weibull(**columns)
    result: dict[str, object] = {
        "scale": fit.scale,
        "shape": fit.shape,
        "log_likelihood": fit.log_likelihood,
        "events": fit.events,
        "censored": fit.censored,
        "confidence": _CONFIDENCE,
    }
    for name, _, low, high in _estimates(fit):
        # JSON has no infinity.
        result |= {f"{name}_low": low, f"{name}_high": high if high < math.inf else None}
    result |= {f"aic_{name}": score for name, score in asdict(compare_aic(**columns)).items()}
    if horizon is not None:
        result |= {"horizon": horizon, "expected_events": fit.expected_events(horizon)}
    return json.dumps(result, indent=2, allow_nan=False)


def fit_as_blocks(columns: Mapping[str, Floats], horizon: float | None) -> Iterator[Block]:
    fit = fit_weibull(**columns)
    yield (
        f"Weibull fit of {fit.events:,.15g} ended and {fit.censored:,.15g} running lives. "
        f"Log-likelihood {fit.log_likelihood:.4f}."
    )
    yield Grid(
        ["", "estimate", f"{_CONFIDENCE:.0%} low", f"{_CONFIDENCE:.0%} high"],
        [[name, *map(_figure, values)] for name, *values in _estimates(fit)],
    )
    if fit.events < _FEW_EVENTS:
        yield f"With under {_FEW_EVENTS} events, the estimates and their intervals are rough."
    if horizon is not None:
        expected = _figure(fit.expected_events(horizon), 4)
        yield f"Expected events among the running items in the next {horizon:g}: {expected}"
    yield Grid(
        ["distribution", "AIC (least is best)"],
        [
            [name.capitalize(), Figure("no fit" if score is None else f"{score:.2f}")]
            for name, score in asdict(compare_aic(**columns)).items()
        ],
    )
    yield from _survival(columns, fit)


def _estimates(fit: WeibullFit) -> list[tuple[str, float, float, float]]:
    return [
        ("scale", fit.scale, *fit.scale_interval(_CONFIDENCE)),
        ("shape", fit.shape, *fit.shape_interval(_CONFIDENCE)),
    ]


def _survival(columns: Mapping[str, Floats], fit: WeibullFit) -> Iterator[Block]:
    curve = kaplan_meier(**columns)
    chosen = np.linspace(0, curve.ages.size - 1, min(curve.ages.size, _MOST_AGES))
    ages = curve.ages[np.rint(chosen).astype(int)]
    fitted = fit.survival(ages, since=curve.start)
    items = f"the items that reached the age {curve.start:g}" if curve.start else "new items"
    yield f"Share of {items} that outlive an age:"
    yield Grid(
        ["age", "Kaplan–Meier", "Weibull"],
        [
            [_figure(age), *(Figure(f"{share:.4f}") for share in shares)]
            for age, *shares in zip(ages, curve.at(ages), fitted, strict=True)
        ],
    )


def _figure(value: float, digits: int = 6) -> Figure:
    """Significant digits, since ages may be of any size."""
    return Figure(f"{value:.0f}" if 10 ** (digits - 1) <= value < 1e12 else f"{value:.{digits}g}")
