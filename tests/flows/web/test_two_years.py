"""From raw files through two approved years in Chromium, beside the same by commands."""

import random
import zipfile

from playwright.sync_api import expect

from tests.flows.web.conftest import go, press, sees
from tests.projects import Office, item, read_csv

HEADER = "Year,Site,Asset Tag,Make/Model,Date Installed,Rebuilt,Op Status,Colour"
STATUSES = {"Running": "in_service", "Laid up": "awaiting_kr"}
SETTINGS = """
prices = { inflation = 0.05, currency = "EUR" }
budgets.programme = { 2025 = 30000, 2026 = %s, 2027 = 30000 }
"""


def rows_of(site, year):
    """Each is an id, a type, the years of commissioning and of the last KR, and a status."""
    draw = random.Random(site)
    for number in range(20):
        built, life = draw.randint(2005, 2019), draw.randint(6, 10)
        krs = (year - built) // life
        status = "Laid up" if number == 7 and not (year - built) % life < 2 else "Running"
        kind = "crane" if number % 4 == 3 else "pump"
        yield f"{site[0]}{number:02}", kind, built, built + krs * life if krs else "", status


def raw_report(folder, site, year, mistyped=None):
    lines = [
        f"{year},{site},{id_},{kind},14.03.{built},{1980 if id_ == mistyped else kr},{status},red"
        for id_, kind, built, kr, status in rows_of(site, year)
    ]
    path = folder / str(mistyped) / f"{site}-{year}.csv"
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n".join([HEADER, *lines, ""]))
    return path


def by_commands(folder):
    office = Office(folder)
    office.write(
        "reference/equipment_types.csv",
        "equipment_type,norm_years,kr_cost\ncrane,10,25000\npump,8,1000.10",
    )
    decisions = "equipment_type,item_id,action,year,reason\ncrane,N03,fix,2026,Booked"
    office.write("reference/decisions.csv", decisions)
    for year, budget in ((2024, 30000), (2025, 2000)):
        office.write("krplan.toml", SETTINGS % budget)
        for site in ("North", "South"):
            rows = [
                item(id_, built, equipment_type=kind, status=STATUSES[status], kr_count="")
                | {"last_kr_year": 1980 if (id_, year) == ("S05", 2025) else kr}
                for id_, kind, built, kr, status in rows_of(site, year)
            ]
            office.report(site, year, rows)
        for command in (("ingest", "--accept", "Sold"), ("plan",), ("approve",)):
            office.succeed(*command)
        yield tables_in(office.last_output)


def tables_in(folder):
    """Findings name their files, and the two projects number their runs differently."""
    files = (file for file in folder.glob("*.csv") if file.stem not in ("findings", "waivers"))
    return {
        file.stem: [{k: v for k, v in row.items() if "run" not in k} for row in read_csv(file)]
        for file in files
    }


def drop(page, *files):
    page.set_input_files(".drop input", files)


def paste(cell, text):
    script = """(cell, text) => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text/plain", text);
        cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    }"""
    cell.evaluate(script, text)


def approve(page, resolution):
    sees(page, "The plan is ready")
    press(page, "Go to approval")
    page.get_by_label("Approved by").fill("Chief engineer")
    page.get_by_label("Resolution").fill(resolution)
    press(page, "Approve the plan")
    sees(page, "Documents to hand in")


def downloaded(page, name):
    with page.expect_download() as download:
        press(page, name)
    return zipfile.ZipFile(download.value.path())


def start_from_raw_files(page, raw):
    drop(page, raw_report(raw, "North", 2024), raw_report(raw, "South", 2024, mistyped="S04"))
    meaning = page.get_by_label("The meaning of Rebuilt")
    with page.expect_navigation():
        meaning.select_option("none" if meaning.input_value() == "last_kr_year" else "last_kr_year")
    if meaning.input_value() == "none":
        with page.expect_navigation():
            meaning.select_option("last_kr_year")
    page.locator(".question", has_text="“Laid up” mean").get_by_label("awaiting KR").check()
    press(page, "Tick all that is assumed")
    page.get_by_label("The project's name").fill("Fleet")
    press(page, "Create the project")
    press(page, "Open the tables")
    paste(page.get_by_label("Norm, years, Row 1"), "10\t25000\r\n8\tdear\r\n")
    price = page.get_by_label("KR cost, RUB, Row 2")
    expect(price).to_have_attribute("aria-invalid", "true")
    price.fill("1000.10")
    press(page, "Save")


def correct_the_faulty_report(page, raw):
    press(page, "See the errors")
    assert len(downloaded(page, "Findings to send back").namelist()) == 1
    page.locator("#findings .findings a").first.click()
    expect(page.locator("#target .error")).to_have_text("1980")
    go(page, "Reports")
    expect(page.locator(".units .errors")).to_contain_text("South")
    drop(page, raw_report(raw, "South", 2024))
    sees(page, "The reports are in order")


def set_the_money_and_fix_an_item(page):
    go(page, "Settings")
    for year in (2025, 2026, 2027):
        page.get_by_label(f"Programme, {year}").fill("30,000")
    page.get_by_label("Currency").fill("EUR")
    page.get_by_label("Inflation a year").fill("5%")
    press(page, "Save")
    sees(page, "Saved.")
    go(page, "Fleet")
    page.get_by_label("Search").fill("n03")
    expect(page.locator("#found tbody tr")).to_have_count(1)
    press(page, "N03")
    page.get_by_label("Fix a year").check()
    page.locator("[name=year]").select_option("2026")
    page.get_by_label("Reason").fill("Booked")
    press(page, "Save the decision")
    sees(page, "Saved.")


def waive_next_years_error(page, raw):
    go(page, "Reports")
    press(page, "Forms for the units")
    assert len(downloaded(page, "Download").namelist()) == 2
    drop(page, raw_report(raw, "North", 2025), raw_report(raw, "South", 2025, mistyped="S05"))
    press(page, "Go on without the faulty rows")
    page.locator("#waive").get_by_label("Reason").fill("Sold")
    press(page, "Waive the errors")
    sees(page, "The reports are in order")


def test_two_approved_years_give_the_tables_of_the_commands(started, tab_at, tmp_path):
    page = tab_at(started(None).address)
    office = Office(tmp_path / "home" / "Fleet")
    start_from_raw_files(page, tmp_path)
    correct_the_faulty_report(page, tmp_path)
    set_the_money_and_fix_an_item(page)
    go(page, "Overview")
    press(page, "Make the plan")
    approve(page, "Order 1")
    approved = [tables_in(office.last_output)]
    assert {"note.docx", "proposal.csv"} <= set(downloaded(page, "All as zip").namelist())

    waive_next_years_error(page, tmp_path)
    go(page, "Try")
    page.get_by_label("Programme, 2026").fill("2000")
    press(page, "Adopt it and plan again")
    approve(page, "Order 2")
    approved.append(tables_in(office.last_output))

    go(page, "Record")
    press(page, "Show what changed")
    sees(page, "budgets.programme.2026")
    go(page, "Record")
    press(page, "Make a backup")
    assert "warehouse.duckdb" in downloaded(page, "Save a copy").namelist()
    press(page, "Verify the record")
    sees(page, "Verified:")
    go(page, "Overview")
    sees(page, "The plan is approved")

    expected = list(by_commands(tmp_path / "by commands"))
    assert all(each["proposal"] for each in expected) and expected[1]["changes"]
    assert approved == expected
