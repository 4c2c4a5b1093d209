"""What each strategy makes of each type: its parameters, with notes, and its survival curve."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from krplan.risk import Weighing
from schemas.forecast import COUNT_DECIMALS, Curves, Parameters, Weights
from schemas.settings import PlanSettings
from tasks.forecasting.strategies import Fits
from tasks.texts import sentences

# Digits beyond these would differ between machines and tell the reader nothing.
_DIGITS = 8


def parameters_table(fits: Fits, plan: PlanSettings) -> pd.DataFrame:
    """By strategy and type."""
    types, held, rows = fits.types, fits.lives.held, []
    undated = set(held.type[~held.start_known & ~held.waiting].tolist())
    for name, strategy in fits.strategies.items():
        for kind, (own, notes) in enumerate(strategy.parameters(plan)):
            keys = " ".join(f"fit_note.{key}" for key in notes + ["undated_kr"] * (kind in undated))
            rows.append(
                {"strategy": name, "equipment_type": types.names[kind], "events": 0, "censored": 0}
                | {"note": sentences(keys) or None, "note_keys": keys or None}
                | {"norm_years": types.norm_years[kind]}
                | {column: _shortened(value) for column, value in own.items()}
            )
    return Parameters.build(rows)


def curve_points(fits: Fits) -> pd.DataFrame:
    """The rows of `Curves`, by strategy, type and age."""
    rows = []
    for name, strategy in fits.strategies.items():
        for kind, ages, observed, weibull in strategy.curves():
            fitted = weibull.survival(ages) if weibull else np.full(len(ages), np.nan)
            points = np.column_stack([ages, observed, fitted]).round(COUNT_DECIMALS).tolist()
            rows += [(name, fits.types.names[kind], *point) for point in points]
    return pd.DataFrame(rows, columns=list(Curves.to_schema().columns))


def weights_table(weighings: Sequence[Weighing]) -> pd.DataFrame:
    """By origin."""
    terms = ("model_record", "recent_record", "gap", "standard_error", "krs_seen")
    rows = [
        {"origin_year": each.year, "model_weight": each.weight}
        | {name: getattr(each, name) for name in terms}
        | {"discount": each.counts.discount, "reported_share": each.counts.reported[-1]}
        for each in weighings
    ]
    return Weights.build(pd.DataFrame(rows).round(COUNT_DECIMALS))


def _shortened(value: object) -> object:
    return float(f"{value:.{_DIGITS}g}") if isinstance(value, float) else value
