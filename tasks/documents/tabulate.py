"""Frames as tables: a column's name settles its heading, its format and its translation."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from tasks.documents.blocks import Column, Table
from tasks.documents.view import View, plain
from tasks.documents.wording import Kind

_NAMES_BY_KIND: dict[Kind, str] = {
    "year": "year due_year origin_year start_year report_year row",
    "money": "cost cost_low unit_price budget planned_cost spent",
    "count": "count obsolete forecast weighted_wait aic_weibull aic_lognormal aic_gamma",
    "share": """error bias coverage coverage_by_type gap serviceable_share share strength_share
        modern_share new_share""",
    "chance": "chance_suffices",
    "whole": """low backlog overdue need done unfunded waiting held authorised planned repaired
        modernised origins actual events censored findings items""",
    "measure": "scale scale_low shape shape_low later_scale mean mode t_min b1 b2",
    "real": "norm_years chi2_p",
}
_KINDS = {name: kind for kind, names in _NAMES_BY_KIND.items() for name in names.split()}
# The column that holds the upper end of each range.
_UPPER = {
    "low": "high",
    "cost_low": "cost_high",
    "scale_low": "scale_high",
    "shape_low": "shape_high",
    "t_min": "t_max",
}


def tabulate(
    view: View,
    key: str,
    frame: pd.DataFrame,
    names: str,
    *,
    total: Mapping[str, Any] | None = None,
    keys: int = 1,
    note: str = "",
) -> Table:
    """The columns `names` of `frame`. One marked `name?` is left out if all zero or blank."""
    columns: list[Column] = []
    for marked in names.split():
        name = marked.removesuffix("?")
        if name != marked and _says_nothing(frame, name):
            continue
        if total is not None and not columns:
            total = {**total, name: view.words("total")}
        columns.append(column(view, frame, name, total))
    return Table(view.words(f"table.{key}"), columns, keys, total is not None, note)


def _says_nothing(frame: pd.DataFrame, name: str) -> bool:
    return not any(plain(frame[_UPPER.get(name, name)].drop_duplicates()))


def column(
    view: View, frame: pd.DataFrame, name: str, total: Mapping[str, Any] | None = None
) -> Column:
    def values(of: str) -> list[Any]:
        cells = frame[of]
        if translate := _translation(view, of):
            cells = cells.map({word: translate(word) for word in cells.dropna().unique()})
        return plain(cells) if total is None else [*plain(cells), total.get(of)]

    cells = values(name)
    upto = values(_UPPER[name]) if name in _UPPER else None
    return Column(view.words(f"column.{name}"), _kind(name, cells), cells, upto, name)


def sums(frame: pd.DataFrame, names: str) -> dict[str, Any]:
    """A total row. A column of blanks has no total."""
    return {
        name: frame[name].sum().item() for name in names.split() if not frame[name].isna().all()
    }


def by_year(view: View, key: str, frame: pd.DataFrame, rows: str, value: str) -> Table:
    """`value` summed, with a row per `rows`, a column per year, and totals both ways."""
    wide = frame.groupby([rows, "year"])[value].sum().unstack(fill_value=0)
    wide = wide.reindex(columns=view.years, fill_value=0)
    kind = _kind(value, plain(frame[value]))
    names = column(view, wide.index.to_frame(), rows, {rows: view.words("total")})
    parts = {str(year): wide[year] for year in view.years}
    if len(parts) > 1:
        parts[view.words("column.period")] = wide.sum(axis=1)
    columns = [
        Column(heading, kind, [*plain(part), sum(plain(part))]) for heading, part in parts.items()
    ]
    return Table(view.words(f"table.{key}"), [names, *columns], total=True)


def largest_first(table: Table) -> Table:
    """The rows in falling order of the last column, which the page then draws as bars."""
    last = table.columns[-1].values
    return replace(table.take(sorted(range(table.length), key=lambda row: -last[row])), bars=True)


def _kind(name: str, values: list[Any]) -> Kind:
    kind = _KINDS.get(name, "text")
    if kind in ("count", "real") and all(value is None or value % 1 == 0 for value in values):
        return "whole"
    return kind


def _translation(view: View, name: str) -> Callable[[str], str] | None:
    words = view.words
    translations: dict[str, Callable[[str], str]] = {
        "strategy": view.strategy_name,
        "variant": view.variant_name,
        "work": lambda work: words(f"work.{work}"),
        "severity": lambda severity: words(f"severity.{severity}"),
        "status": lambda status: words.name("variant_status", status),
        "nearest_law": lambda law: words.name("law", law),
        "note_keys": view.notes,
        "reason_key": view.notes,
    }
    return translations.get(name)
