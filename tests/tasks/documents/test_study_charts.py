from math import inf, nan

import pandas as pd
import pytest
from lxml import etree

from schemas.study_result import Chart, StudyResult
from tasks.documents.study_charts import study_chart_svg
from tasks.texts import text
from tests.tasks.documents.plans import full_plan


def drawn(x, y, kind):
    chart = Chart("study.cost", "t", "x", ("<b>y</b>",), "study.cost", kind)
    table = pd.DataFrame({"x": x, "<b>y</b>": y})
    return study_chart_svg(StudyResult("s.toml", "repair-kit", {}, {"t": table}, (chart,)), chart)


@pytest.mark.parametrize("language", ["en", "ru"])
def test_each_chart_of_the_examples_is_a_titled_svg_file(language):
    charts = [(study, chart) for study in full_plan().studies for chart in study.charts]
    assert len(charts) >= 5
    for study, chart in charts:
        svg = etree.fromstring(study_chart_svg(study, chart, language))
        assert svg.tag == "{http://www.w3.org/2000/svg}svg"
        assert next(svg.itertext()) == text(chart.title, language)


@pytest.mark.parametrize("kind", ["line", "step", "bar"])
@pytest.mark.parametrize(
    ("x", "y"),
    [
        ([], []),
        ([1], [0]),
        ([1, 2, 3], [nan, inf, nan]),
        ([1, 2, 3], [-5, nan, 1e15]),
        ([1e-9, 2e-9], [1e-12, 3e-12]),
        (["</svg>", "=1+1"], [1, 2]),
    ],
)
def test_odd_tables_are_drawn_without_broken_coordinates(x, y, kind):
    svg = drawn(x, y, kind)
    assert "<b>y</b>" in etree.fromstring(svg).itertext()
    assert "nan" not in svg and "inf" not in svg


def test_bars_are_in_proportion():
    bars = etree.fromstring(drawn(["a", "b"], [1, 4], "bar")).xpath("//*[*[local-name()='title']]")
    heights = []
    for bar in bars:
        base, top = bar.get("d").split("h")[0].split()[1].split("V")
        heights.append(float(base) - float(top))
    assert heights[1] == pytest.approx(4 * heights[0], rel=0.01)
