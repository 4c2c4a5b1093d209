"""The demo's page in a browser, against the CSV files of its plan, and on paper."""

import re
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache
from io import BytesIO
from math import hypot

import pandas as pd
import pytest
from pypdf import PdfReader

import krplan
from schemas.rolling import Approval
from tasks.audit.stored_plan import stored_plan
from tasks.demo import write_demo
from tasks.documents.page import write_page
from tasks.documents.view import View
from tests.fleets import fleet
from tests.tasks.documents.plans import in_language, plan_of
from tests.tasks.documents.readers import cents
from warehouse import trail
from warehouse.connection import open_warehouse

# All that a reader could see with every section unfolded and every page of the list turned.
SEEN = """(choices) => {
    for (const select of document.querySelectorAll("select")) {
        select.selectedIndex = Math.max(0, [...select.options].findIndex((o) => o.text === choices[select.name]));
    }
    document.querySelector("nav select").dispatchEvent(new Event("input", { bubbles: true }));
    const shown = (each) => !each.closest("[hidden]");
    const cells = (row) => [...row.cells].map((cell) => (cell.querySelector("span") ?? cell).textContent);
    const rows = (table) => [...table.querySelectorAll("tbody tr")].filter(shown).map(cells);
    const next = document.querySelector("[data-turn='1']");
    const items = rows(document.querySelector("#item-table"));
    while (next.getAttribute("aria-disabled") === "false") {
        next.click();
        items.push(...rows(document.querySelector("#item-table")));
    }
    const panels = [...document.querySelectorAll(".section :is(.table, figure):not(.type *)")].filter(shown);
    return {
        items,
        headings: [...document.querySelectorAll("#item-table th")].map((each) => each.textContent),
        figures: rows(document.querySelector("#narrowed")),
        text: document.querySelector("#narrowed").textContent,
        unmarked: [...document.querySelectorAll(".section:not(#items)")].filter((each) => each.querySelector("p.scope").hidden).length,
        panels: panels.map((panel) => ({
            title: panel.querySelector("h4").firstChild.textContent,
            scope: panel.querySelector(".scope")?.textContent,
            rows: rows(panel),
        })),
    };
}"""  # noqa: E501


class Demo:
    def __init__(self, folder):
        write_demo(folder)
        project = krplan.Project(folder)
        project.ingest()
        self.folder = project.plan().folder
        self.page = self.folder / "report.html"
        with open_warehouse(project.files.warehouse) as warehouse:
            self.plan = stored_plan(warehouse, trail.entries(warehouse)[-1])

    @cache  # noqa: B019
    def csv(self, name, whole=False):
        rows = pd.read_csv(self.folder / f"{name}.csv", dtype={"item_id": str, "platoon": str})
        for column, chosen in (("strategy", "risk"), ("variant", "programme")):
            rows = rows[rows[column] == chosen] if column in rows else rows
        return rows[rows["work"] != "replace"] if name == "proposal" and not whole else rows

    def of(self, name, choices):
        rows = self.csv(name)
        return rows[(rows[list(choices)] == list(choices.values())).all(axis=1)]


@pytest.fixture(scope="module")
def demo(browser, tmp_path_factory):
    return Demo(tmp_path_factory.mktemp("demo"))


def listed(seen):
    items = pd.DataFrame(seen["items"], columns=seen["headings"])
    return items.set_index(["Type", "Item"]).sort_index()


def keys(rows):
    return sorted(zip(rows["equipment_type"], rows["item_id"], strict=True))


def panel(seen, title):
    return next(each for each in seen["panels"] if each["title"].startswith(title))


def money(rows):
    return round(100 * rows["cost"].sum())


def check_figures(demo, seen, choices):
    expected, need = demo.of("units", choices), demo.of("proposal", choices)
    for year, count, _, rough, done, cost in seen["figures"]:
        own, funded = (
            rows[rows["year"].notna() if year == "Total" else rows["year"] == int(year)]
            for rows in (expected, need)
        )
        assert float(count) == pytest.approx(own["count"].sum(), abs=0.0501)
        number, _, size = rough.partition(" ")
        about = float(number) * {"": 1, "thousand": 1e3, "million": 1e6}[size]
        assert about == pytest.approx(float(f"{own['cost'].sum():.2g}"))
        assert (int(done), cents(cost)) == (len(funded), money(funded))
    assert [row[0] for row in seen["figures"]] == ["2026", "2027", "2028", "Total"]
    done = need["year"].count()
    assert (
        f"period: {len(need)}, of which funded: {done}, unfunded: {len(need) - done}."
        in seen["text"]
    )


def check_list(demo, seen, choices):
    items, held = listed(seen), demo.of("items", choices).set_index(["equipment_type", "item_id"])
    assert list(items.index) == sorted(held.index)
    assert list(items["Unit"]) == list(held["unit_id"].sort_index())
    years = {
        (row.equipment_type, row.item_id): "unfunded" if pd.isna(row.year) else f"{row.year:.0f}"
        for row in demo.of("proposal", choices).itertuples()
    }
    for row in demo.csv("proposal", whole=True).query("work == 'replace'").itertuples():
        years[row.equipment_type, row.item_id] = f"replace: {row.year:.0f}"
    assert list(items["Programme (proposed)"]) == [years.get(key, "—") for key in items.index]


def check_tables(demo, seen, choices):
    """Each table is of the choice, row by row, or says that it is of the whole fleet."""
    ((column, name),) = choices.items()
    assert seen["unmarked"] == 0
    for each in seen["panels"]:
        assert each["scope"] in (name, "Whole fleet"), each["title"]
        if each["scope"] == name and not each["title"].startswith("Findings"):
            assert all(name in row for row in each["rows"]), each["title"]
    crowded = demo.of("crowded_platoons", choices)
    crowded = crowded[["unit_id", "platoon", "equipment_type", "year", "in_kr", "awaiting"]]
    assert sorted(panel(seen, "Platoons")["rows"]) == sorted(crowded.astype(str).values.tolist())
    (costs,) = panel(seen, "Cost by unit" if column == "unit_id" else "Cost by type")["rows"]
    expected = demo.of("units", choices)
    by_year = [money(expected[expected["year"] == year]) for year in (2026, 2027, 2028)]
    assert [cents(cell) for cell in costs[1:5]] == [*by_year, sum(by_year)]


@pytest.mark.parametrize("column", ["unit_id", "equipment_type"])
def test_each_unit_and_type_shows_its_own_figures_and_lists(opened, demo, column):
    page = opened(demo.page)
    for name in demo.csv("items")[column].unique():
        seen = page.evaluate(SEEN, {column: name})
        for check in (check_figures, check_list, check_tables):
            check(demo, seen, {column: name})


def test_a_type_shows_its_own_back_test_and_intervals(opened, demo):
    page = opened(demo.page)
    for score in demo.csv("scores_by_type").dropna(subset="error").itertuples():
        choices = {"equipment_type": score.equipment_type}
        seen = page.evaluate(SEEN, choices)
        error = panel(seen, "Error by type")["rows"][0][3]
        assert float(error.strip("%")) == pytest.approx(100 * score.error, abs=0.0501)
        assert error in seen["text"]
        assert panel(seen, "How each strategy did")["scope"] == "Whole fleet"
        intervals = [f"{r.low:.0f}–{r.high:.0f}" for r in demo.of("volumes", choices).itertuples()]
        assert [row[2] for row in seen["figures"]] == [*intervals, ""]


def test_a_type_in_a_unit_says_which_tables_cover_more(opened, demo):
    choices = {"equipment_type": "Truck T-8", "unit_id": "Depot 17"}
    seen = opened(demo.page).evaluate(SEEN, choices)
    check_figures(demo, seen, choices)
    check_list(demo, seen, choices)
    assert panel(seen, "Cost by type")["scope"] == "Truck T-8, in all units"
    assert panel(seen, "Cost by unit")["scope"] == "Depot 17, all types"
    assert "no back-test by unit" in seen["text"]


def test_the_filters_list_what_the_proposal_has(opened, demo):
    page, need, items = opened(demo.page), demo.csv("proposal"), demo.csv("items")
    for choices, wanted in (
        ({"variant.programme": "2027"}, need[need["year"] == 2027]),
        ({"variant.programme": "unfunded"}, need[need["year"].isna()]),
        ({"variant.programme": "funded, in any year"}, need[need["year"].notna()]),
        ({"due_year": "2026"}, demo.csv("proposal", whole=True).query("due_year == 2026")),
        ({"state": "in KR now"}, items[items["status"] == "in_kr"]),
    ):
        assert list(listed(page.evaluate(SEEN, choices)).index) == keys(wanted) != [], choices


def test_back_brings_the_choice_back_with_its_figures(opened, demo):
    page = opened(demo.page)
    page.select_option("#narrow-unit_id", label="Depot 17")
    figures = page.inner_text("#narrowed")
    page.goto("about:blank")
    page.go_back()
    assert page.locator("#narrow-unit_id option:checked").inner_text() == "Depot 17"
    assert (page.inner_text("#narrowed"), page.is_visible("#whole")) == (figures, False)


def six_hundred():
    return plan_of(fleet([{"item_id": str(n), "commissioned_year": 2020} for n in range(1, 601)]))


def test_a_search_puts_the_very_id_first_and_ids_sort_as_numbers(opened):
    page = opened(six_hundred)
    page.click("#items summary")
    ids = page.locator("#item-table td:nth-child(3)")
    page.fill("#item-search", "7")
    first, *others = ids.all_inner_texts()
    assert (first, sorted(others[:10])) == ("7", [str(n) for n in range(70, 80)])
    page.fill("#item-search", "")
    page.click("#item-table th:nth-child(3) button")
    assert ids.all_inner_texts() == [str(n) for n in range(1, 26)]


def test_paging_keeps_the_focus_and_starts_at_the_top(opened, demo):
    page = opened(demo.page)
    page.select_option("#narrow-unit_id", label="Depot 17")
    page.locator("[data-turn='1']").last.click()
    assert page.inner_text("#item-count").startswith("26–")
    assert page.evaluate("document.activeElement.textContent") == "Next"
    assert 0 < page.locator("#item-table tbody tr").first.bounding_box()["y"] < 500


def test_a_narrow_window_says_that_there_are_more_columns(opened, demo):
    page = opened(demo.page)
    page.click("#items summary")
    cue = page.locator("#items .cue")
    cue.wait_for(state="hidden")
    page.set_viewport_size({"width": 500, "height": 800})
    cue.wait_for(state="visible")
    assert "More columns" in cue.inner_text()


def test_an_approved_plan_proposes_nothing(opened, demo, tmp_path):
    approval = Approval(3, "minimum", "clerk", datetime(2026, 2, 2, tzinfo=UTC), "0" * 64)
    write_page(View(replace(demo.plan, approval=approval)), tmp_path / "report.html")
    page = opened(tmp_path / "report.html")
    text = page.evaluate("document.querySelector('main').textContent")
    assert "Minimum (approved)" in text
    assert not re.search("[Pp]roposed", text)


def printed(page):
    """The text of each sheet, and the height in points of the smallest letter on any."""
    sizes = []

    def measure(text, page_matrix, text_matrix, _font, size):
        if text.strip():
            sizes.append(size * hypot(*text_matrix[2:4]) * hypot(*page_matrix[2:4]))

    sheets = PdfReader(BytesIO(page.pdf(prefer_css_page_size=True))).pages
    return [sheet.extract_text(visitor_text=measure) for sheet in sheets], min(sizes)


@pytest.mark.parametrize("language", ["en", "ru"])
def test_nothing_prints_under_seven_points(opened, demo, tmp_path, language):
    write_page(View(in_language(demo.plan, language)), tmp_path / "report.html")
    page = opened(tmp_path / "report.html")
    page.evaluate("document.querySelector('.type').open = true")
    sheets, smallest = printed(page)
    assert len(sheets) > 10
    assert smallest >= 7
    page.select_option("#narrow-unit_id", label="Depot 17")
    assert printed(page)[1] >= 7


@pytest.mark.parametrize(
    ("name", "label", "named", "table", "column", "value"),
    [
        ("unit_id", "Depot 17", "Unit: Depot 17", "items", "unit_id", "Depot 17"),
        ("variant.programme", "2027", "Programme (proposed): 2027", "proposal", "year", 2027),
    ],
)
def test_a_filtered_list_prints_whole_and_alone(
    opened, demo, name, label, named, table, column, value
):
    page = opened(demo.page)
    page.click("#items summary")
    page.select_option(f"select[name='{name}']", label=label)
    text = "\n".join(printed(page)[0])
    wanted = demo.of(table, {column: value})["item_id"]
    assert sorted(re.findall(r"(?<![\d,.-])\d{5}(?!\w)", text)) == sorted(wanted)
    assert named in text
    assert "Funding variants" not in text
    assert page.locator("#item-table tbody tr").count() == 25
