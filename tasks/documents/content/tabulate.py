"""Frames as tables: `doc.column.NAME` in the texts gives a column its heading and format."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, cast

import pandas as pd

from schemas.table import plain
from tasks.documents.view import Footing, View, variant_name
from tasks.texts import catalogue
from tasks.texts.blocks import Grid, GridColumn
from tasks.texts.wording import Kind


def tabulate(
    view: View | Footing,
    key: str,
    frame: pd.DataFrame,
    names: str,
    *,
    total: Mapping[str, Any] | None = None,
    keys: int = 1,
    note: str = "",
) -> Grid:
    """The columns `names` of `frame`. One marked `name?` is left out if all zero or blank."""
    columns: list[GridColumn] = []
    for marked in names.split():
        name = marked.removesuffix("?")
        if name != marked and _says_nothing(frame, name):
            continue
        if total is not None and not columns:
            total = {name: view.words("total"), **total}
        columns.append(column(view, frame, name, total))
    return Grid(view.words(f"table.{key}"), columns, keys, total is not None, note)


def _says_nothing(frame: pd.DataFrame, name: str) -> bool:
    return not any(plain(frame[_definition(name).get("upto", name)]))


def column(
    view: View | Footing, frame: pd.DataFrame, name: str, total: Mapping[str, Any] | None = None
) -> GridColumn:
    def values(of: str) -> list[Any]:
        cells = plain(frame[of])
        if translate := _translation(view, name):
            shown = {word: word and translate(word) for word in set(cells)}
            cells = list(map(shown.__getitem__, cells))
        return cells if total is None else [*cells, total.get(of)]

    cells = values(name)
    upto = values(upper) if (upper := _definition(name).get("upto")) else None
    return GridColumn(view.words(f"column.{name}"), _kind(name, cells), cells, upto, name)


def sums(frame: pd.DataFrame, names: str) -> dict[str, Any]:
    """A total row. A column of blanks has no total."""
    return {
        name: frame[name].sum().item() for name in names.split() if not frame[name].isna().all()
    }


def by_year(view: View, key: str, frame: pd.DataFrame, rows: str, value: str) -> Grid:
    """`value` summed, with a row per `rows`, a column per year, and totals both ways."""
    wide = frame.groupby([rows, "year"])[value].sum().unstack(fill_value=0)
    wide = wide.reindex(columns=view.years, fill_value=0)
    kind = _kind(value, plain(frame[value]))
    names = column(view, wide.index.to_frame(), rows, {rows: view.words("total")})
    parts = dict(zip(map(str, view.years), wide.to_numpy().T.tolist(), strict=True))
    if len(parts) > 1:
        parts[view.words("column.period")] = wide.to_numpy().sum(axis=1).tolist()
    columns = [GridColumn(heading, kind, [*part, sum(part)]) for heading, part in parts.items()]
    return Grid(view.words(f"table.{key}"), [names, *columns], total=True)


def largest_first(table: Grid) -> Grid:
    """The rows in falling order of the last column, which the page then draws as bars."""
    last = table.columns[-1].values
    return replace(table.take(sorted(range(table.length), key=lambda row: -last[row])), bars=True)


def _definition(name: str) -> Mapping[str, str]:
    return catalogue()[f"doc.column.{name}"]


def _kind(name: str, values: list[Any]) -> Kind:
    kind = cast(Kind, _definition(name).get("kind", "text"))
    if kind in ("count", "real") and all(value is None or value % 1 == 0 for value in values):
        return "whole"
    return kind


def _translation(view: View | Footing, name: str) -> Callable[[str], str] | None:
    if name.endswith(("_key", "_keys")) and isinstance(view, View):
        return view.notes
    if terms := _definition(name).get("terms"):
        return partial(view.words.name, terms)
    return partial(variant_name, words=view.words) if name == "variant" else None
