"""What each strategy makes of each type, with notes on what that rests on."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from krplan import condition, norm
from krplan.condition import ConditionFit
from krplan.fitting import Aic, compare_aic
from krplan.laws import nearest_law, pearson_chi2
from krplan.risk import LifeTable, Note, first_life_tables
from schemas.fleet import Fleet
from schemas.forecast import Parameters
from schemas.vocabulary import STRATEGIES, Strategy
from tasks.forecasting.strategies import Fits, by_type
from tasks.texts import sentences

Row = dict[str, Any]

# Digits beyond these would differ between machines and tell the reader nothing.
_DIGITS = 8
_CHI2_LEVEL = 0.05
# By the usual reading of AIC, a law this far behind has next to no support.
_DECISIVE_AIC = 10
_LEAST_EVENTS_FOR_AIC = 5
_RISK_COLUMNS = (
    "scale",
    "shape",
    "events",
    "censored",
    "scale_low",
    "scale_high",
    "shape_low",
    "shape_high",
    "later_scale",
)


def parameters_table(fleet: Fleet, fits: Fits) -> pd.DataFrame:
    """By strategy and type."""
    types, held = fits.types, fits.lives.held
    undated = np.bincount(held.type[~held.start_known & ~held.waiting], minlength=len(types)) > 0
    own = {
        "norm": _norm_rows(fits, fleet.period),
        "condition": _condition_rows(fits, fleet.period),
        "risk": _risk_rows(fits),
    }
    rows = []
    for strategy in STRATEGIES:
        for kind, (row, notes) in enumerate(own[strategy]):
            keys = " ".join(
                f"fit_note.{note}" for note in notes + ["undated_kr"] * int(undated[kind])
            )
            rows.append(
                {
                    "strategy": strategy,
                    "equipment_type": types.names[kind],
                    "norm_years": types.norm_years[kind],
                    "note": sentences(keys) or None,
                    "note_keys": keys or None,
                    **{name: _shortened(value) for name, value in row.items()},
                }
            )
    return Parameters.build(rows)


def windows(strategy: Strategy, fits: Fits, period: range) -> list[range]:
    """By type, the start years of the lives that `norm` or `condition` looks at for `period`."""
    return [
        condition.window(period, fit.law)
        if strategy == "condition" and fit.law
        else norm.window(period, norm_years)
        for fit, norm_years in zip(fits.condition, fits.types.norm_years, strict=True)
    ]


def watched_first_lives(fits: Fits) -> list[LifeTable | None]:
    """By type, what `risk` can be checked against; None where the reports watched too little."""
    tables = first_life_tables(fits.lives, len(fits.types))
    return [
        table if len(table.time) and Note.SURVIVORS_ONLY not in notes else None
        for table, notes in zip(tables, fits.risk.notes, strict=True)
    ]


def _norm_rows(fits: Fits, period: range) -> Iterator[tuple[Row, list[str]]]:
    for window in windows("norm", fits, period):
        yield {"events": 0, "censored": 0, **_window_columns(window)}, []


def _condition_rows(fits: Fits, period: range) -> Iterator[tuple[Row, list[str]]]:
    lives = fits.lives
    years = lives.end_year - lives.start_year
    completed = lives.first & ~np.isnan(years)
    years, factors = years[completed], lives.factor[completed]
    parts = by_type(lives.type[completed], len(fits.types))
    for fit, own, window in zip(
        fits.condition, parts, windows("condition", fits, period), strict=True
    ):
        row = _moment_columns(fit) | _window_columns(window)
        if fit.law is None:
            few = fit.moments.count < condition.LEAST_LIVES
            yield row, ["few_lives" if few else "equal_lives"]
            continue
        law, notes = fit.law, []
        t_min, t_max = condition.life_span(law)
        row |= asdict(law) | {"mode": law.mode, "t_min": t_min, "t_max": t_max}
        row["nearest_law"] = nearest_law(fit.moments.b1, fit.moments.b2)
        if test := pearson_chi2(years[own], law.scale, law.shape, factors[own]):
            row |= {"chi2": test.statistic, "chi2_df": test.df, "chi2_p": test.p_value}
            if test.p_value < _CHI2_LEVEL:
                notes.append("weibull_rejected")
        if law.mode == 0:
            notes.append("no_mode")
        yield row, notes


def _moment_columns(fit: ConditionFit) -> Row:
    sample = fit.moments
    return asdict(sample) | {
        "events": sample.count,
        "censored": 0,
        "b1": sample.b1,
        "b2": sample.b2,
    }


def _window_columns(window: range) -> Row:
    return {"window_from_year": window.start, "window_to_year": window.stop - 1}


def _risk_rows(fits: Fits) -> Iterator[tuple[Row, list[str]]]:
    for kind, table in enumerate(watched_first_lives(fits)):
        row = {name: getattr(fits.risk, name)[kind] for name in _RISK_COLUMNS}
        if np.isfinite(scale := fits.risk.write_off_scale[kind]):
            row |= {"write_off_scale": scale, "write_off_shape": fits.risk.write_off_shape[kind]}
        notes = [note.value for note in fits.risk.notes[kind]]
        aic = Aic()
        if table and table.count[table.event].sum() >= _LEAST_EVENTS_FOR_AIC:
            aic = compare_aic(table.time, table.event, table.entry, table.upper, table.count)
        rivals = [score for score in (aic.lognormal, aic.gamma) if score is not None]
        if aic.weibull is not None and rivals and aic.weibull - min(rivals) > _DECISIVE_AIC:
            notes.append("rival_fits_better")
        yield row | {f"aic_{law}": score for law, score in asdict(aic).items()}, notes


def _shortened(value: object) -> object:
    return float(f"{value:.{_DIGITS}g}") if isinstance(value, float) else value
