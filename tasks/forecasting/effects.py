"""A fleet's further columns as the regression takes them, and its results as tables."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from krplan.arrays import Bools
from krplan.effects import Covariate, Effects, Readings, estimate_coefficients
from krplan.effects.columns import Category
from krplan.effects.sharing import item_ratios, ranked_items
from krplan.lives import Lives
from krplan.risk import RiskFit
from schemas import effects as tables
from schemas.fleet import Fleet
from schemas.forecast import COUNT_DECIMALS
from tasks.forecasting.encoding import levels_of
from tasks.texts.effect_words import effect_message

# A ratio that differs from 1 by less is not worth a word.
_NOTABLE = 0.1
_RATIO_DECIMALS = 4


def readings_of(fleet: Fleet, opens_item: Bools) -> Readings:
    """By row of `fleet.rows`."""
    rows, use = fleet.rows, fleet.use
    grade, meter = rows["condition_grade"], {}
    if use is not None:
        level, coefficient = levels_of(rows, fleet, "usage_group")
        meter = {"use": use.life, "rate": use.rate, "usage_factor": coefficient[level]}
    return Readings(
        opens_item,
        rows["report_year"].to_numpy(),
        rows["kr_count"].to_numpy(np.float32, na_value=np.nan),
        grade=None if grade.isna().all() else grade.to_numpy(np.float64, na_value=np.nan),
        covariates={name: _covariate(cells) for name, cells in fleet.covariates.items()},
        **meter,
    )


def effects_table(effects: Effects, type_names: list[str]) -> pd.DataFrame:
    def rows() -> Iterator[dict[str, Any]]:
        for effect in effects.estimates():
            kind = None if effect.type is None else type_names[effect.type]
            cells = [effect.column, kind, effect.kind, *map(_cell, effect[3:])]
            row = dict(zip(tables.Effects.to_schema().columns, cells, strict=False))
            yield row | {"meaning": str(effect_message(row))}

    return tables.Effects.build(list(rows()))


def item_columns(effects: Effects, lives: Lives) -> dict[str, Any]:
    """For `items.csv`: the product of an item's ratios besides age, and the greatest of them."""
    if not effects.used:
        return {}
    _, *others = item_ratios(effects, lives)
    ratios, items = np.array([ratio for _, _, ratio in others]), ranked_items(lives.held)
    product, main = np.full(len(lives.held), np.nan), np.full(len(lives.held), -1)
    product[items] = ratios.prod(axis=0).round(_RATIO_DECIMALS)
    main[items] = np.where(ratios.max(axis=0) >= 1 + _NOTABLE, ratios.argmax(axis=0), -1)
    names = pd.array([column.name for column, _, _ in others], dtype="str")
    return {"hazard_ratio": product, "raised_by": names.take(main, allow_fill=True)}


def item_effects_table(fleet: Fleet, effects: Effects, lives: Lives) -> pd.DataFrame:
    """By column, type and item. It is empty where age alone ranks the items."""
    if not effects.used:
        return tables.ItemEffects.build()
    items, parts = fleet.held[["equipment_type", "item_id"]].take(ranked_items(lives.held)), []
    for column, value, ratio in item_ratios(effects, lives):
        cells = {"value": value.round(COUNT_DECIMALS)}
        if isinstance(column, Category):
            codes = np.nan_to_num(value, nan=-1).astype(np.int64)
            cells = {"level": pd.Categorical.from_codes(codes, list(column.cells.levels))}
        ratio = ratio.round(_RATIO_DECIMALS)
        parts.append(items.assign(report_column=column.name, hazard_ratio=ratio, **cells))
    return tables.ItemEffects.build(pd.concat(parts))


def coefficients_table(
    fleet: Fleet, lives: Lives, fit: RiskFit, readings: Readings
) -> pd.DataFrame:
    """The usage groups and the climates, where the fleet has more than one."""
    given, rows = dict(fleet.settings.coefficients), []
    columns = {name: levels_of(fleet.rows, fleet, name) for name in given}
    if all(np.ptp(level) == 0 for level, _ in columns.values()):
        return tables.Coefficients.build()
    for found in estimate_coefficients(lives, fit, readings, columns):
        user = columns[found.column][1][found.level]
        verdict = "reference" if found.reference else "unknown" if np.isnan(found.low) else "agrees"
        if (found.high < user or user < found.low) and abs(found.estimate / user - 1) >= _NOTABLE:
            verdict = "disagrees"
        level = [*given[found.column], None][found.level]
        cells = [found.column, level, found.events, user, *map(_cell, found[-3:]), verdict]
        rows.append(dict(zip(tables.Coefficients.to_schema().columns, cells, strict=True)))
    return tables.Coefficients.build(rows)


def _covariate(cells: pd.Series) -> Covariate:
    if cells.dtype != "category":
        return Covariate(cells.to_numpy(np.float64, na_value=np.nan))
    codes = cells.cat.codes.to_numpy()
    return Covariate(np.where(codes < 0, np.nan, codes), cells.cat.categories.tolist())


def _cell(value: Any) -> float | str | None:
    if isinstance(value, str):
        return value or None
    return None if np.isnan(value) else float(f"{value:.6g}")
