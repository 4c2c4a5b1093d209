"""The points of each type's charts: survival as seen and as fitted, and the chain's P(S1)."""

from collections.abc import Iterator
from math import ceil

import numpy as np
import pandas as pd

from krplan import condition
from krplan.arrays import Floats
from krplan.chain import chance_of_one
from krplan.fitting import kaplan_meier
from krplan.moments import Weibull, empirical_distribution
from schemas.fleet import Fleet
from schemas.forecast import COUNT_DECIMALS, Chains, Curves
from schemas.vocabulary import Strategy
from tasks.forecasting.parameters import watched_first_lives
from tasks.forecasting.strategies import Expectations, Fits, by_type

# A fitted curve is drawn until this share of lives has ended, but no further than this many years.
_DRAWN_SHARE = 0.99
_DRAWN_YEARS = 60


def curves_table(fits: Fits) -> pd.DataFrame:
    """By strategy, type and age."""
    return Curves.build([*_condition_curves(fits), *_risk_curves(fits)])


def chains_table(fleet: Fleet, fits: Fits, expectations: Expectations) -> pd.DataFrame:
    """By type, group size and step."""
    rows = []
    parts = by_type(fits.lives.held.type, len(fits.types))
    for name, fit, own in zip(fits.types.names, fits.condition, parts, strict=True):
        if fit.law is None:
            continue
        steps = max(
            ceil(fit.law.scale) + 1, min(ceil(condition.life_span(fit.law)[1]), _DRAWN_YEARS)
        )
        for size in np.setdiff1d(expectations.groups.size[own], [1]).tolist():
            chances = chance_of_one(fit.law, size, steps, fleet.settings.plan.transitions)
            rows += [
                {"equipment_type": name, "group_size": size, "step": step, "probability": chance}
                for step, chance in enumerate(chances.round(COUNT_DECIMALS).tolist())
            ]
    return Chains.build(rows)


def _condition_curves(fits: Fits) -> Iterator[dict[str, object]]:
    kind, lengths = fits.lives.completed_first()
    parts = by_type(kind, len(fits.types))
    for name, fit, own in zip(fits.types.names, fits.condition, parts, strict=True):
        if fit.moments.count:
            ages = _ages(fit.law, lengths[own].max())
            observed = 1 - empirical_distribution(lengths[own], ages)
            observed[0] = 1
            yield from _points("condition", name, ages, observed, fit.law)


def _risk_curves(fits: Fits) -> Iterator[dict[str, object]]:
    for kind, table in enumerate(watched_first_lives(fits)):
        law = Weibull(fits.risk.scale[kind], fits.risk.shape[kind])
        if table is None:
            ages = _ages(law, 0)
            observed = np.full(len(ages), np.nan)
        else:
            curve = kaplan_meier(table.time, table.event, table.entry, table.upper, table.count)
            ages = _ages(law, curve.end)
            # The reports say nothing of the ages before the first entry, so the law stands in.
            observed = curve.at(ages) * law.survival(curve.start)
            observed[(ages < curve.start) | (ages > curve.end)] = np.nan
        yield from _points("risk", fits.types.names[kind], ages, observed, law)


def _ages(law: Weibull | None, longest_seen: float) -> Floats:
    """0 and then half-years, the ages at which whole-year lives give survival exactly."""
    drawn = min(law.quantile(_DRAWN_SHARE), _DRAWN_YEARS) if law else 0
    return np.append(0, np.arange(ceil(max(drawn, longest_seen)) + 1) + 0.5)


def _points(
    strategy: Strategy, name: str, ages: Floats, observed: Floats, law: Weibull | None
) -> Iterator[dict[str, object]]:
    fitted = law.survival(ages) if law else np.full(len(ages), np.nan)
    for age, seen, share in (
        np.column_stack([ages, observed, fitted]).round(COUNT_DECIMALS).tolist()
    ):
        yield {
            "strategy": strategy,
            "equipment_type": name,
            "age": age,
            "observed": seen,
            "fitted": share,
        }
