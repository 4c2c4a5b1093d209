"""What a reader of the first lines alone must be told."""

from dataclasses import replace
from functools import cache

import docx
import lxml.html
import pytest

from schemas.rules import RULES
from tasks.documents.content import caveats, figures, summary
from tasks.documents.page.opening import opening
from tasks.documents.view import View
from tests.tasks.documents.plans import (
    WAIVED,
    WAIVER,
    WARNING,
    awkward_plan,
    budget,
    full_plan,
    in_language,
    plan_of,
    worn_fleet,
)
from tests.tasks.documents.readers import FILES, sheets, texts


@cache
def whole_fleet():
    budgets = {"programme": budget(3_000_000, 2)}
    return worn_fleet(60, ["pump"], ["A", "B", "C"], reports=3, settings={"budgets": budgets})


@cache
def early_plan():
    """Only A's report for 2025 is in, and the programme has no budget for 2028."""
    rows = whole_fleet().rows
    rows = rows[(rows["report_year"] < 2025) | (rows["unit_id"] == "A")]
    return plan_of(replace(whole_fleet(), rows=rows.reset_index(drop=True)))


@pytest.mark.parametrize("language, lead", [("en", "only part of"), ("ru", "только часть парка.")])
def test_a_banner_names_the_units_left_out(written, language, lead):
    held = whole_fleet().rows.query("report_year == 2024")["unit_id"].value_counts()
    folder = written(early_plan, language)
    for name in FILES:
        banner = next(line for line in texts(folder / name) if lead in line)
        assert f"B\xa0({held['B']})" in banner
        assert f"C\xa0({held['C']})" in banner
        assert f": {held['B'] + held['C']}." in banner
    assert lead in lxml.html.parse(folder / "report.html").xpath("//*[@id='summary']/*")[0].text
    assert lead in str(next(iter(sheets(folder / "plan.xlsx").values())))
    assert caveats.notices(View(full_plan())) == []


def test_the_chart_sets_a_partial_year_apart():
    chart = figures.outlook(View(early_plan()))
    shown = {series.label: series.x for series in chart.series}
    assert (shown["Actually fell due"], shown["Part of the fleet"]) == ([2024], [2025])
    assert "The count for 2025 leaves out units" in chart.note


@pytest.mark.parametrize(
    "language, proposed, gap",
    [
        ("en", "The variant “Programme” is proposed", "no figure for 2028,"),
        ("ru", "Предлагается вариант «Программный»", "На 2028\xa0год бюджет не задан"),
    ],
)
def test_the_summary_opens_with_the_variant_and_its_budget_gap(language, proposed, gap):
    _banner, first, *_ = summary.summary(View(in_language(early_plan(), language)))
    assert first.text.startswith(proposed)
    assert gap in first.text


def test_without_a_budget_the_required_variant_is_proposed():
    (first,) = summary.put_forward(View(plan_of(worn_fleet(20, ["pump"], ["A"], reports=1))))
    assert first.text.startswith("The variant “Required” is proposed")
    assert "budget" not in first.text


@pytest.mark.parametrize("name", ["note.docx", "cards.docx"])
def test_the_signature_keeps_to_the_text_before_it(written, name):
    paragraphs = docx.Document(written(early_plan) / name).paragraphs
    at = next(at for at, each in enumerate(paragraphs) if each.text.startswith("Prepared by"))
    assert paragraphs[at - 1].text
    assert paragraphs[at - 1].paragraph_format.keep_with_next


@pytest.mark.parametrize(
    "language, years, wanted",
    [
        ("en", [2024, 2024], "errors in the reports of 2024 (2), waived"),
        ("en", [None], "errors in the data (1), waived"),
        ("en", [2024, None, 2022], "of 2022, 2024 (2) and in data of no known year (1), waived"),
        ("ru", [2024], "при ошибках в отчётах за 2024\xa0год (1)."),
    ],
)
def test_a_waiver_says_which_years_it_is_about(language, years, wanted):
    waiver = replace(WAIVER, findings=tuple(replace(WAIVED, report_year=year) for year in years))
    plan = replace(in_language(early_plan(), language), waivers=(waiver,))
    (banner,) = caveats.waivers(View(plan).footing)
    assert wanted in banner.text


def test_an_error_from_very_few_years_is_no_headline(written):
    def how_sure(plan):
        page = lxml.html.parse(written(plan) / "report.html")
        return [line.text_content().strip() for line in page.xpath("(//*[@class='answer'])[4]/p")]

    headline, caveat, *_ = how_sure(awkward_plan)
    assert headline == "Barely tested"
    assert caveat.startswith("Too few past years could be checked (1)")
    assert summary.how_sure(View(awkward_plan())).startswith(caveat)
    assert how_sure(full_plan)[0].endswith("% error on past years")


def test_the_proposal_is_not_given_without_its_unmet_decisions():
    typo = {"equipment_type": "pump", "item_id": "no such", "action": "exclude", "reason": "sold"}
    plan = plan_of(worn_fleet(20, ["pump"], ["A"], reports=1, decisions=[typo]), findings=[WARNING])
    assert summary.put_forward(View(plan))[0].text.endswith("that it cannot meet: 1.")
    first_screen = lxml.html.fromstring(opening(View(plan))).find_class("decision")[0]
    assert "cannot meet: 1." in first_screen.find_class("warning")[0].text
    assert "under “Data quality”: 1." in first_screen.text_content()


def test_a_banner_names_every_missing_unit():
    worn = worn_fleet(90, ["pump"], [f"U{number}" for number in range(20)], reports=2)
    rows = worn.rows[(worn.rows["report_year"] < 2025) | (worn.rows["unit_id"] == "U0")]
    (banner,) = caveats.notices(View(plan_of(replace(worn, rows=rows.reset_index(drop=True)))))
    missing = set(rows["unit_id"]) - {"U0"}
    assert len(missing) > 12
    assert all(f"{unit}\xa0(" in banner.text for unit in missing)


def test_a_warning_that_bears_on_the_figures_is_a_caveat():
    borrowed = replace(WARNING, rule="value_borrowed")
    (caveat,) = caveats.notices(View(replace(full_plan(), findings=(WARNING, borrowed, borrowed))))
    assert caveat.text.endswith("taken from the family or the defaults (2).")
    assert set(caveats._WEIGHTY_RULES) <= set(RULES)
