"""The page in headless Chromium."""

import re

import pytest

from tests.tasks.documents.plans import AS_SHOWN, awkward_plan, full_plan
from tests.tasks.documents.readers import cents

EXACT = r"\d[\d,\xa0]+[.,]\d\d\b(?!\xa0[mм])"


def listed(page, column):
    return page.locator(f"#item-table td:nth-child({column})").all_inner_texts()


def found(page):
    return page.inner_text("#item-count")


def narrow(page, **names):
    for column, name in names.items():
        page.select_option(f"#narrow-{column}", label=name)


def programme():
    return full_plan().funding.proposal.query("variant == 'programme'")


@pytest.mark.parametrize("language", ["en", "ru"])
def test_it_opens_on_the_decision_and_nothing_overflows(opened, language):
    page = opened(full_plan, language)
    whole = full_plan().forecast.period_totals.set_index("strategy").loc["risk"]
    error = full_plan().backtest.scores.set_index("strategy").loc["risk", "error"]
    proposed, many, much, sure = page.locator(".answer").all_inner_texts()
    assert f"\n{programme()['year'].count()} " in proposed
    assert [cents(each) for each in re.findall(EXACT, proposed)] == [programme()["cost"].sum()]
    assert f"\n{whole['count']:.0f} " in many
    assert f"{whole['low']:.0f}–{whole['high']:.0f}" in many
    assert f"\n{whole['cost'] / 1e8:.0f}\xa0" in much
    assert f"\n{100 * error:.0f}" in sure
    assert whole["cost"] not in map(cents, re.findall(EXACT, page.inner_text("main")))
    assert page.evaluate("document.querySelector('.answers').getBoundingClientRect().bottom") < 720
    assert page.evaluate("document.documentElement.scrollHeight") < 2000

    page.evaluate("document.querySelectorAll('details').forEach((each) => each.open = true)")
    clipped_labels = """[...document.querySelectorAll('figure > svg text')].filter((label) => {
        const box = label.getBoundingClientRect();
        const frame = label.closest('figure > svg').getBoundingClientRect();
        return box.left < frame.left - 1 || box.right > frame.right + 1 || box.top < frame.top - 1;
    }).map((label) => label.textContent)"""
    assert page.evaluate(clipped_labels) == []
    too_wide = """[...document.querySelectorAll('table')]
        .filter((table) => table.offsetWidth > table.parentNode.offsetWidth + 1)
        .map((table) => table.ariaLabel)"""
    assert page.evaluate(too_wide) == []
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_items_can_be_searched_filtered_sorted_and_paged(opened):
    page, held = opened(full_plan), full_plan().fleet.held
    page.click("#items summary")
    assert found(page) == f"1–25 of {len(held)}"
    assert listed(page, 4)[0] == "awaiting KR"
    page.click("#item-pages [data-turn='1']")
    assert found(page) == f"26–50 of {len(held)}"

    page.fill("#item-search", "000137")
    assert listed(page, 3) == ["000137"]
    assert listed(page, 1) == held.loc[held["item_id"] == "000137", "unit_id"].tolist()
    page.fill("#item-search", "no such item")
    assert (found(page), listed(page, 1)) == ("No item matches.", [])

    page.fill("#item-search", "  НАСОС склад ")
    narrow(page, unit_id="Склад 3")
    page.click("#item-table th:nth-child(3) button")
    wanted = held.query("unit_id == 'Склад 3' and equipment_type == 'Насос Н-100'")["item_id"]
    assert listed(page, 3) == sorted(wanted)
    page.click("#item-table th:nth-child(3) button")
    assert listed(page, 3) == sorted(wanted, reverse=True)


def test_the_list_tells_which_items_a_variant_leaves_out(opened):
    page, variants = opened(full_plan), full_plan().funding.proposal
    left_out = variants[variants["year"].isna()]["item_id"].nunique()
    page.click("#unfold")
    page.fill("#item-search", "unfunded")
    assert left_out and found(page).endswith(f" of {left_out}")


def test_awkward_names_show_as_typed(opened):
    page = opened(awkward_plan)
    units = page.locator("#narrow-unit_id")
    assert set(units.locator("option").all_text_contents()) == {"any", *AS_SHOWN}
    assert set(page.locator(".type summary b").all_text_contents()) == set(AS_SHOWN)
    units.select_option(label="<b>x</b>")
    assert set(listed(page, 1)) == {"<b>x</b>"}
    assert page.locator("td b, td u, p u, li b").count() == 0
    assert page.locator("script").count() == 5


@pytest.mark.parametrize(
    "names",
    [
        {"equipment_type": "Насос Н-100"},
        {"unit_id": "Склад 3"},
        {"equipment_type": "Кран К-16", "unit_id": "Склад 5"},
    ],
)
def test_narrowing_shows_the_figures_of_a_type_or_unit(opened, names):
    def chosen(frame):
        return frame[(frame[list(names)] == list(names.values())).all(axis=1)]

    page = opened(full_plan)
    page.click("#unfold")
    narrow(page, **names)
    expected = chosen(full_plan().forecast.units.query("strategy == 'risk'"))
    funded = chosen(programme())
    _, count, _, rough, done, cost = page.locator("#narrowed .total td").all_inner_texts()
    assert float(count) == pytest.approx(expected["count"].sum(), abs=0.051)
    assert float(rough.removesuffix(" million")) == float(f"{expected['cost'].sum() / 1e8:.2g}")
    assert (int(done), cents(cost)) == (funded["year"].count(), funded["cost"].sum())
    assert found(page).endswith(f" of {len(chosen(full_plan().fleet.held))}")
    by_type = page.locator("[aria-label^='Cost by type'] tbody tr:visible")
    assert by_type.count() == (1 if "equipment_type" in names else 4)
    assert page.locator(".type[open]").count() == ("equipment_type" in names)
    assert page.is_hidden(".decision")

    narrow(page, **dict.fromkeys(names, "any"))
    assert (by_type.count(), page.is_visible(".decision")) == (4, True)


def test_printing_unfolds_the_page_and_folds_it_again(opened):
    page = opened(full_plan)
    page.click("#risks summary")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".section:not([open])").count() == 0
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert page.locator(":is(.section, .type)[open]").count() == 1
