"""What only a browser shows: tabs, drafts, jobs, the keyboard and a narrow window."""

import pytest
from playwright.sync_api import expect

from flows.web.screens import SCREENS
from tests.flows.web.conftest import child_in_mid_plan, eventually, go, press, sees

TYPES = "reference/equipment_types.csv"
OWN_TYPES = "Type;Norm;KR cost;Who knows\r\npump;8;1000,10;Ask stores\r\ncrane;10;25000;\r\n"


def content(office, name):
    return (office.folder / name).read_bytes().decode()


def test_a_table_keeps_its_form_survives_a_reload_and_can_be_undone(started, tab_at, planned):
    (planned.folder / TYPES).write_bytes(OWN_TYPES.encode())
    page = tab_at(started(planned.folder).address, "Tables")
    page.get_by_label("Norm, years, Row 1").fill("9")
    page.keyboard.press("Enter")
    page.keyboard.type("soon")
    press(page, "Save")
    sees(page, "Nothing was saved")
    assert content(planned, TYPES) == OWN_TYPES
    page.reload()
    expect(page.get_by_label("Norm, years, Row 2")).to_have_attribute("aria-invalid", "true")
    page.get_by_label("Norm, years, Row 2").fill("11")
    press(page, "Save")
    sees(page, "Saved.")
    assert content(planned, TYPES) == OWN_TYPES.replace(";8;", ";9;").replace(";10;", ";11;")
    press(page, "Undo")
    sees(page, "Undone")
    assert content(planned, TYPES) == OWN_TYPES


def test_no_edit_overwrites_that_of_another_tab_or_program(started, tab_at, planned):
    planned.edit("krplan.toml", "[prices]", "# As the ministry says\n[prices]")
    address, before = started(planned.folder).address, content(planned, "krplan.toml")
    first, second = tab_at(address, "Settings"), tab_at(address, "Settings")
    first.get_by_label("Programme, 2027").fill("lots")
    press(first, "Save")
    sees(first, "'lots' is not a number")
    first.get_by_label("Programme, 2027").fill("45 000")
    press(first, "Save")
    sees(first, "Saved.")
    sees(second, "The project has changed since")
    second.get_by_label("Years to plan").fill("2")
    press(second, "Save")
    expect(second.locator(".form-error")).to_contain_text("krplan.toml")
    expect(second.get_by_label("Years to plan")).to_have_value("2")
    assert content(planned, "krplan.toml") == before.replace("2027 = 30_000", "2027 = 45000")

    go(first, "Tables")
    first.get_by_label("Norm, years, Row 1").fill("9")
    planned.edit(TYPES, "25000", "26000")
    press(first, "Save")
    sees(first, "has been changed meanwhile")
    assert "pump,8,1000.10\ncrane,10,26000" in content(planned, TYPES)
    go(first, "Overview")
    sees(first, "Changed since the last plan: the tables, the settings")


def test_pages_stay_readable_during_a_job_and_a_cancel_leaves_the_trail_whole(
    started, tab_at, planned
):
    address, desk, _ = started(planned.folder)
    page, other = tab_at(address, "Plan"), tab_at(address, "Record")
    press(page, "Plan again")
    child = child_in_mid_plan(desk.jobs, planned.folder)
    press(other, "Make a backup")
    expect(other.locator(".form-error")).to_contain_text("Another job is under way")
    other.close()
    page.goto(address.replace("/?", "/fleet/item?type=pump&id=A01&"))
    sees(page, "A-2025.csv, row 3")
    page.locator("#job").get_by_role("button", name="Cancel").click()
    eventually(lambda: desk.jobs.current.cancelling)
    child.resume()
    sees(page, "Cancelled. Nothing on record is harmed")
    planned.succeed("ingest")  # a command works while it is open
    assert planned.statuses()[-1] == ("plan", "interrupted")
    planned.succeed("verify", "--run", 1)


@pytest.mark.parametrize("language", ["en", "ru"])
def test_every_screen_fits_a_narrow_window_and_names_its_controls(
    started, tab_at, planned, language
):
    planned.edit("krplan.toml", "[prices]", f'language = "{language}"\n[prices]')
    address = started(planned.folder).address
    page = tab_at(address)
    page.set_viewport_size({"width": 380, "height": 700})
    unnamed = """[...document.querySelectorAll("input:not([type=hidden]), select, button")]
        .filter((each) => !(each.labels.length || each.ariaLabel || each.textContent.trim()))
        .map((each) => each.outerHTML)"""
    for path in [*(each.path for each in SCREENS), "/plan/results", "/plan/documents", "/start"]:
        assert page.goto(address.partition("/?")[0] + path).ok
        assert page.evaluate("document.documentElement.scrollWidth") <= 380, path
        assert page.evaluate(unnamed) == [], path
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert page.evaluate("document.activeElement.tagName") == "MAIN"
