"""The results of the companion studies."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from schemas.study_result import INFEASIBLE, TERM_COLUMNS, StudyResult
from schemas.table import plain
from tasks.documents.study_charts import study_figure, study_label
from tasks.documents.view import View
from tasks.texts.blocks import Block, Facts, Grid, GridColumn, Heading, Paragraph
from tasks.texts.wording import Kind, Wording


def appendix(view: View) -> list[Block]:
    """Each study's main values, under a heading that is absent when there are no studies."""
    blocks = [block for study in view.plan.studies for block in _opening(study, view.words)]
    return [Heading(view.words("heading.appendix"), 1), *blocks] if blocks else []


def with_charts(study: StudyResult, words: Wording) -> list[Block]:
    return [*_opening(study, words), *(study_figure(study, each, words) for each in study.charts)]


def in_full(study: StudyResult, words: Wording) -> list[Paragraph | Grid]:
    values = _values(study, words)
    columns = [
        GridColumn(words("column.figure"), "text", [study_label(name, words) for name in values]),
        GridColumn(words("column.value"), "real", list(values.values())),
    ]
    main = Grid(words("studies.values"), columns)
    return [*_remarks(study, words), main, *study_tables(study, words)]


def title(study: StudyResult, words: Wording) -> str:
    model = study_label(study.model, words)
    return f"{model}: {study.equipment_type}" if study.equipment_type else model


def study_tables(study: StudyResult, words: Wording) -> list[Grid]:
    return [
        Grid(study_label(name, words), [_column(frame[each], words) for each in frame])
        for name, frame in study.tables.items()
        if len(frame)
    ]


def _opening(study: StudyResult, words: Wording) -> list[Block]:
    pairs = [
        (study_label(name, words), words.cell(value, "real"))
        for name, value in _values(study, words).items()
    ]
    return [Heading(title(study, words)), *_remarks(study, words), Facts(pairs)]


def _values(study: StudyResult, words: Wording) -> dict[str, Any]:
    return {
        name: _shown(value, words, is_term=True)
        for name, value in study.values.items()
        if name != INFEASIBLE
    }


def _remarks(study: StudyResult, words: Wording) -> list[Paragraph]:
    """Where the inputs came from, and why there is no solution if there is none."""

    def listed(inputs: Mapping[str, float]) -> str:
        return "; ".join(f"{key} = {words.real(value)}" for key, value in inputs.items())

    origin = [words("studies.file", file=study.file)]
    for key, inputs in (("from_warehouse", study.from_warehouse), ("overridden", study.overridden)):
        if inputs:
            origin.append(words(f"studies.{key}", values=listed(inputs)))
    remarks = [Paragraph(" ".join(origin), "aside")]
    if why := study.values.get(INFEASIBLE):
        remarks.append(Paragraph(f"{study_label(INFEASIBLE, words)}. {why}", "alert"))
    return remarks


def _column(values: pd.Series, words: Wording) -> GridColumn:
    name = str(values.name)
    cells = [_shown(value, words, is_term=name in TERM_COLUMNS) for value in plain(values)]
    return GridColumn(study_label(name, words), _kind(name, cells), cells)


def _shown(value: Any, words: Wording, *, is_term: bool) -> Any:
    if isinstance(value, bool):
        return words("yes" if value else "no")
    if isinstance(value, str) and is_term:
        return study_label(value, words)
    return None if pd.isna(value) else value


def _kind(name: str, values: list[Any]) -> Kind:
    if any(isinstance(value, str) for value in values):
        return "text"
    numbers = [value for value in values if value is not None]
    if all(value % 1 == 0 for value in numbers):
        return "year" if name.endswith("year") else "whole"
    return "measure" if max(map(abs, numbers)) >= 100 else "real"
