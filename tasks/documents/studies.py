"""The results of the companion studies."""

from typing import Any

import pandas as pd

from schemas.study_result import StudyResult
from tasks.documents.blocks import Block, Column, Facts, Heading, Paragraph, Table
from tasks.documents.study_charts import study_figure, study_label
from tasks.documents.view import View, plain
from tasks.documents.wording import Kind, Wording


def in_brief(view: View) -> list[Block]:
    """Each study's main values, under a heading that is absent when there are no studies."""
    blocks = [block for study in view.plan.studies for block in _opening(study, view.words)]
    return [Heading(view.words("heading.studies"), 1), *blocks] if blocks else []


def with_charts(study: StudyResult, words: Wording) -> list[Block]:
    return [*_opening(study, words), *(study_figure(study, each, words) for each in study.charts)]


def _opening(study: StudyResult, words: Wording) -> list[Block]:
    pairs = [
        (study_label(name, words), words.cell(_shown(value, words), _kind(name, [value])))
        for name, value in study.values.items()
    ]
    return [Heading(title(study, words)), Paragraph(_origin(study, words), "aside"), Facts(pairs)]


def title(study: StudyResult, words: Wording) -> str:
    model = study_label(study.model, words)
    return f"{model}: {study.equipment_type}" if study.equipment_type else model


def _origin(study: StudyResult, words: Wording) -> str:
    source = words("studies.file", file=study.file)
    if not study.from_warehouse:
        return source
    taken = "; ".join(f"{key} = {words.real(value)}" for key, value in study.from_warehouse.items())
    return f"{source} {words('studies.from_warehouse', values=taken)}"


def values_table(study: StudyResult, words: Wording) -> Table:
    columns = [
        Column(words("column.figure"), "text", [study_label(name, words) for name in study.values]),
        Column(
            words("column.value"), "real", [_shown(each, words) for each in study.values.values()]
        ),
    ]
    return Table(title(study, words), columns, note=_origin(study, words))


def study_tables(study: StudyResult, words: Wording) -> list[Table]:
    return [
        Table(study_label(name, words), [_column(frame[each], words) for each in frame])
        for name, frame in study.tables.items()
        if len(frame)
    ]


def _column(values: pd.Series, words: Wording) -> Column:
    name = str(values.name)
    cells = [_shown(value, words) for value in plain(values)]
    return Column(study_label(name, words), _kind(name, cells), cells)


def _shown(value: Any, words: Wording) -> Any:
    if isinstance(value, bool):
        return words("yes" if value else "no")
    return None if pd.isna(value) else value


def _kind(name: str, values: list[Any]) -> Kind:
    if any(isinstance(value, str) for value in values):
        return "text"
    whole = all(value is None or isinstance(value, int) for value in values)
    return "real" if not whole else "year" if name.endswith("year") else "whole"
