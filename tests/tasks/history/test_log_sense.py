"""Logs that run past the register, hold small jobs, or follow a fiscal year."""

import random
from datetime import date, timedelta

import pytest

from tests.fleets import item_rows
from tests.projects import Office, item, read_csv
from tests.tasks.history.test_log import with_log


def planned(office):
    office.succeed("ingest")
    office.succeed("plan")
    return office.last_output


@pytest.mark.parametrize("log", ["1,2024\n2,2026\n", "2,2026\n"])
@pytest.mark.usefixtures("without_documents")
def test_events_after_the_register_are_a_warning(office, log):
    office.report("A", 2025, [item("1", last_kr_year=2024, kr_count=1), item("2")])
    office.write("reference/kr_log.csv", f"item_id,year\n{log}")
    planned(office)
    [unused] = [each for each in office.findings() if each["rule"] == "log_unused"]
    assert int(unused["row"]) == log.count("\n") + 1


@pytest.mark.parametrize(
    ("years", "warns"),
    [([2020] * 12, True), (range(2015, 2025), True), ([2012, 2012, 2020, 2020], False)],
)
def test_more_krs_than_an_item_can_have_had(years, warns):
    rows = item_rows("1", 2004, [2025])
    known = with_log(rows, [("1", year) for year in years])
    assert [each.rule for each in known.findings].count("log_too_many_krs") == warns


def fleet_with_dates(folder, year_ends, shift):
    """The same simulated fleet, with every date `shift` months earlier."""

    def shifted(day):
        year, month = divmod(12 * day.year + day.month - 1 - shift, 12)
        return date(year, month + 1, min(day.day, 28))

    draw, end = random.Random(3), date(2025, 12, 31)
    register, log = "item_id,equipment_type,commissioned_year\n", "item_id,date\n"
    for n in range(150):
        day = date(2000, 1, 1) + timedelta(draw.randrange(9000))
        register += f"N{n},pump,{shifted(day):%m/%d/%Y}\n"
        while (day := day + timedelta(365 * draw.weibullvariate(8, 3))) <= end:
            log += f"N{n},{shifted(day)}\n"
    office = Office.empty(folder)
    office.write("reports/register.csv", f"Unit: A\nAs of 2025-{year_ends}\n{register}")
    office.write("reference/kr_log.csv", log)
    office.write("krplan.toml", f'[plan]\nyear_ends = "{year_ends}"\nsimulations = 200')
    return planned(office)


def test_a_june_year_gives_the_forecast_of_the_same_fleet_on_calendar_years(tmp_path):
    june = fleet_with_dates(tmp_path / "june", "06-30", 6)
    calendar = fleet_with_dates(tmp_path / "calendar", "12-31", 0)
    for table in ("volumes.csv", "items.csv"):
        assert read_csv(june / table) == read_csv(calendar / table) != []
    page = (june / "report.html").read_text(encoding="utf-8")
    assert "30 June 2025" in page
    assert "December 2025" not in page
