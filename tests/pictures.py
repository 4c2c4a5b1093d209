"""Retakes the manual's pictures of the application: `python -m tests.pictures`."""

import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from flows.web.server import running

IMAGES = Path(__file__).parents[1] / "docs" / "images"
REGISTER = """Asset Tag,Make/Model,Site,Date Installed,Last Overhaul,Op Status
0101,Pump P-100,North,14.03.2003,2019,Running
0102,Pump P-100,North,02.07.2018,,Running
0103,Pump P-100,North,21.11.2008,2016,Needs rebuild
0104,Pump P-100,South,09.05.2019,,Standby
0201,Crane C-16,South,30.01.2001,2014,Running
0202,Crane C-16,South,17.08.2022,,Running
"""


def mistyped(report):
    """A copy of it with a KR before the commissioning in its fourth row."""
    header, *rows = (line.split(",") for line in report.read_text("utf-8").splitlines())
    next(row for row in rows[2:] if row[header.index("last_kr_year")])[
        header.index("last_kr_year")
    ] = "1919"
    return "\n".join(map(",".join, [header, *rows, []]))


def take(page, origin, home):
    def picture(name):
        page.screenshot(path=IMAGES / f"{name}.png")

    def drop(name, text):
        file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
        page.set_input_files(".drop input", file)

    drop("assets-2025.csv", REGISTER)
    page.wait_for_url("**/import")
    picture("import")
    page.get_by_role("button", name="Cancel").last.click()
    page.get_by_role("button", name="Open the demo").click()
    page.get_by_text("The plan is ready").wait_for()
    page.goto(f"{origin}/plan")
    picture("plan")
    page.goto(origin)
    picture("overview")
    page.goto(f"{origin}/try?budgets:programme:2027=120,000,000")
    picture("try")
    page.goto(f"{origin}/reports")
    drop("depot-01.csv", mistyped(home / "demo/reports/2025/depot-01.csv"))
    page.get_by_text("Some reports have errors").wait_for()
    with page.expect_navigation():
        page.locator("#findings .findings a").first.click()
    page.evaluate("scrollTo(0, 0)")
    picture("finding")


def main():
    with TemporaryDirectory() as home, sync_playwright() as playwright:
        os.environ["KRPLAN_HOME"] = home
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 800}, reduced_motion="reduce")
        page.set_default_timeout(300_000)
        with running(None) as application:
            page.goto(application.address)
            take(page, application.address.partition("/?")[0], Path(home))


if __name__ == "__main__":
    main()
