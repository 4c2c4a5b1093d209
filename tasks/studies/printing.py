"""A study's result for the terminal."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import floor, log10
from typing import Any

import pandas as pd

from schemas.study_result import INFEASIBLE, TERM_COLUMNS, StudyResult
from schemas.vocabulary import Language
from tasks.texts import catalogue, text
from tasks.texts.blocks import Block, Grid
from tasks.texts.wording import Numeral


def study_blocks(result: StudyResult, language: Language = "en") -> Iterator[Block]:
    title = _label(result.model, language)
    yield f"{title}: {result.equipment_type}" if result.equipment_type else title
    values = {
        _label(name, language): _label(value, language) if isinstance(value, str) else value
        for name, value in result.values.items()
        if name != INFEASIBLE
    }
    lists: dict[str, Mapping[str, Any]] = {
        "from_warehouse": result.from_warehouse,
        "overridden": result.overridden,
        "result": values,
    }
    for heading, pairs in lists.items():
        if pairs:
            headers = [_label(heading, language), _label("value", language)]
            yield Grid.from_rows(headers, [(name, _figure(value)) for name, value in pairs.items()])
    for name, table in result.tables.items():
        columns = [_cells(table[column], language) for column in table]
        yield _label(name, language)
        yield Grid.from_rows(
            [_label(each, language) for each in table], list(zip(*columns, strict=True))
        )


def _label(name: str, language: Language) -> str:
    key = f"study.{name}"
    return text(key, language) if key in catalogue() else name


def _cells(values: pd.Series, language: Language) -> Sequence[str]:
    if pd.api.types.is_bool_dtype(values):
        return [_label("yes" if value else "no", language) for value in values]
    if pd.api.types.is_numeric_dtype(values):
        return _figures(values)
    if values.name in TERM_COLUMNS:
        return [_label(value, language) for value in values]
    return values.fillna("").tolist()


def _figure(value: float | str | None) -> Numeral:
    return Numeral(value) if isinstance(value, str) else _figures([value])[0]


def _figures(values: Iterable[Any]) -> list[Numeral]:
    """To the same number of places: as few as they need, and two at most for large amounts."""
    numbers = [None if pd.isna(value) else value for value in values]
    present = [value for value in numbers if value]
    magnitude = floor(log10(max(map(abs, present), default=1)))
    choices = (0, 2) if magnitude >= 3 else range(max(4, 3 - magnitude) + 1)
    places = next(
        places
        for places in choices
        if all(round(value, places) == round(value, choices[-1]) for value in present)
    )
    return [Numeral("-" if value is None else f"{value:z,.{places}f}") for value in numbers]
