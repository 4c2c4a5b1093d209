"""A study's result as plain text, which no width of terminal or pipe cuts short."""

from collections.abc import Iterable, Iterator, Mapping
from math import floor, log10
from textwrap import wrap
from typing import Any

import pandas as pd

from schemas.study_result import INFEASIBLE, TERM_COLUMNS, StudyResult
from schemas.vocabulary import Language
from tasks.texts import catalogue, text

NARROWEST_HEADING = 10
GUTTER = "  "


def as_text(result: StudyResult, language: Language = "en") -> str:
    title = _label(result.model, language)
    blocks = [[f"{title}: {result.equipment_type}" if result.equipment_type else title]]
    for name in ("from_warehouse", "overridden"):
        if inputs := getattr(result, name):
            blocks.append([_label(name, language), *_pairs(inputs, GUTTER)])
    values = {
        _label(name, language): _label(value, language) if isinstance(value, str) else value
        for name, value in result.values.items()
        if name != INFEASIBLE
    }
    blocks.append(_pairs(values))
    for name, table in result.tables.items():
        blocks.append([_label(name, language), *_table(table, language)])
    return "\n\n".join("\n".join(lines) for lines in blocks if lines)


def _label(name: str, language: Language) -> str:
    key = f"study.{name}"
    return text(key, language) if key in catalogue() else name


def _pairs(values: Mapping[str, Any], indent: str = "") -> list[str]:
    width = max(map(len, values), default=0)
    shown = (each if isinstance(each, str) else _numbers([each])[0] for each in values.values())
    return [
        f"{indent}{name:<{width}}{GUTTER}{value}" for name, value in zip(values, shown, strict=True)
    ]


def _table(table: pd.DataFrame, language: Language) -> Iterator[str]:
    columns = [_column(table[name], language) for name in table]
    height = max(map(len, columns))
    padded = [[" " * len(lines[0])] * (height - len(lines)) + lines for lines in columns]
    return (GUTTER.join(row).rstrip() for row in zip(*padded, strict=True))


def _column(values: pd.Series, language: Language) -> list[str]:
    """The heading, a rule and the cells, all of one width."""
    align = str.ljust
    if pd.api.types.is_bool_dtype(values):
        cells = [_label("yes" if value else "no", language) for value in values]
    elif pd.api.types.is_numeric_dtype(values):
        cells, align = _numbers(values), str.rjust
    elif values.name in TERM_COLUMNS:
        cells = [_label(value, language) for value in values]
    else:
        cells = values.fillna("").tolist()
    room = max([NARROWEST_HEADING, *map(len, cells)])
    heading = wrap(_label(str(values.name), language), room, break_long_words=False)
    width = max(map(len, [*heading, *cells]))
    return [align(line, width) for line in (*heading, "-" * width, *cells)]


def _numbers(values: Iterable[float | None]) -> list[str]:
    """To the same number of places: as few as they need, and fewer for large amounts."""
    numbers = [None if pd.isna(value) else value for value in values]
    present = [value for value in numbers if value]
    magnitude = floor(log10(max(map(abs, present), default=1)))
    choices = (0, 2) if magnitude >= 3 else range(max(4, 3 - magnitude) + 1)
    places = next(
        places
        for places in choices
        if all(round(value, places) == round(value, choices[-1]) for value in present)
    )
    return [
        "-" if value is None else f"{value:z,.{places}f}".replace(",", " ") for value in numbers
    ]
