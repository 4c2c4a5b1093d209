"""The charts of a companion study."""

import pandas as pd

from schemas.study_result import TERM_COLUMNS, Chart, StudyResult
from schemas.vocabulary import Language
from tasks.documents.charts.axes import colour
from tasks.documents.charts.svg import draw_svg
from tasks.texts.blocks import Figure, Series
from tasks.texts.wording import Wording


def study_chart_svg(result: StudyResult, chart: Chart, language: Language = "en") -> str:
    """The text of a standalone SVG file."""
    words = Wording(language)
    return draw_svg(study_figure(result, chart, words), words, 720, 320, titled=True)


def study_label(name: str, words: Wording) -> str:
    return words.name("study", name)


def study_figure(result: StudyResult, chart: Chart, words: Wording) -> Figure:
    table = result.tables[chart.table]
    numeric = pd.api.types.is_numeric_dtype(table[chart.x])
    x = table[chart.x].astype(float).tolist() if numeric else list(range(len(table)))
    names = [] if numeric else [str(name) for name in table[chart.x]]
    series = [
        Series(
            study_label(line, words),
            x,
            table[line].astype(float).tolist(),
            colour(index),
            "bar" if chart.kind == "bar" else "step" if chart.kind == "step" else "line",
        )
        for index, line in enumerate(chart.lines)
    ]
    return Figure(
        words.label(chart.title, chart.title),
        study_label(chart.x, words),
        words.label(chart.y_label, chart.y_label),
        series,
        [study_label(name, words) if chart.x in TERM_COLUMNS else name for name in names],
    )
