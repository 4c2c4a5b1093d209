"""Dates as programs write them, in calendar years and in fiscal ones."""

from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from krplan.errors import UsageError
from schemas.fiscal_year import YearEnd
from schemas.settings import parse_settings
from tasks.reading.faults import InputError
from tasks.reading.values.years import parse_year
from tests.tasks.reading.saving import FORMATS, HEADER, as_csv, found, read
from tests.tasks.reading.tables import read_tables, rules

JUNE = YearEnd(6, 30)
IN_JUNE = '[plan]\nyear_ends = "06-30"\n'


@pytest.mark.parametrize(
    "cell",
    [
        "1996/04/18 00:00:00+00",
        "1996-12-31T23:30:00-05:00",
        "1996-04-18 00:00:00.000 +0300",
        "1996-04-18T00:00:00.0000000Z",
        "1996-04-18+03:00",
        "1996-04-18T10:00+01:00[Europe/Paris]",
        "4/18/1996, 12:00:00 AM EDT",
        "18.04.1996 0:00:00 МСК",
        "18-APR-1996 12.00.00.000000 AM",
        "Thu Apr 18 00:00:00 UTC 1996",
        "Thu, 18 Apr 1996 00:00:00 GMT",
        "Thu Apr 18 1996 00:00:00 GMT+0300 (Moscow Standard Time)",
    ],
)
def test_a_date_with_a_time_zone_is_taken_as_written(cell):
    assert parse_year(cell) == 1996


def commissioned(cells, toml="", save=as_csv):
    rows = [[2024, "A", f"N{n}", "Truck T-8", cell] for n, cell in enumerate(cells)]
    reading = read(save([HEADER[:5], *rows]), toml=toml)
    return reading.rows["commissioned_year"].tolist(), found(reading)


def test_dates_of_1905_and_1906_among_old_ones_are_themselves():
    cells = ["01.03.1898", "01.07.1905", "01.01.1906", "05.12.1905"]
    assert commissioned(cells) == ([1898, 1905, 1906, 1905], [])
    assert commissioned(["01.01.1906"]) == ([1906], [])


@given(
    st.dates(date(1965, 1, 1), date(2090, 1, 1)),
    st.integers(1, 11),
    st.sampled_from(
        [
            "%Y-%m-%d",
            "%d.%m.%Y",
            "%d %B %Y",
            "%b %d, %Y",
            "%Y%m%d",
            "%Y/%m/%d %H:%M",
            "%b %Y",
            "serial",
        ]
    ),
)
def test_a_date_falls_in_the_year_that_ends_next(day, month, form):
    last = date(2000, month + 1, 1) - timedelta(1)
    cell = str((day - date(1899, 12, 30)).days) if form == "serial" else f"{day:{form}}"
    assert parse_year(cell, YearEnd.parse(f"{last:%m-%d}")) == day.year + (day.month > month)


@pytest.mark.parametrize(
    "cell", ["2016", "FY2016", "2015-16", "2015/16", "2015–2016", "FY 2015-16", "2016.0"]
)
def test_the_names_of_a_fiscal_year(cell):
    assert parse_year(cell, JUNE) == 2016


def test_a_span_needs_the_setting_and_must_be_one_year():
    with pytest.raises(InputError, match="year_ends"):
        parse_year("2015-16")
    with pytest.raises(InputError):
        parse_year("2015-17", JUNE)


@pytest.mark.parametrize(
    ("cells", "setting", "years"),
    [
        (["03/08/2015", "03/28/2015"], "", [2015, 2015]),
        (["03/08/2015", "28/03/2015"], "", [2016, 2015]),
        (["03/08/2015"], 'date_order = "dmy"', [2016]),
        (["03/08/15"], 'date_order = "mdy"\ntwo_digit_years_from = 1950', [2015]),
        (["03/04/2015", "08/09/2015"], "", [2015, 2016]),
        (["2004-05", "2015-16"], "", [2005, 2016]),
        (["2004-05", "2004-07"], "", [2004, 2005]),
    ],
)
def test_the_column_settles_a_date_that_alone_is_unclear(cells, setting, years):
    assert commissioned(cells, f"{IN_JUNE}[input]\n{setting}") == (years, [])


def test_a_date_that_may_be_in_either_fiscal_year_is_refused():
    assert commissioned(["03/08/2015"], IN_JUNE) == (
        [],
        [("unreadable_value", 2, "commissioned_year")],
    )


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_workbooks_dates_follow_the_fiscal_year(suffix):
    days = [date(2015, 6, 30), date(2015, 7, 1)]
    assert commissioned(days, IN_JUNE, FORMATS[suffix]) == ([2015, 2016], [])


def test_so_do_the_reference_tables():
    reference, _ = read_tables(IN_JUNE, kr_log="item_id,date\n1,2015-07-01\n2,2017-18\n")
    assert reference.kr_log["year"].tolist() == [2016, 2018]


def titled(title, toml="", name="report.csv", year=()):
    header = [
        "item_id",
        "equipment_type",
        "commissioned_year",
        "unit_id",
        *["report_year"] * len(year),
    ]
    reading = read(as_csv([[title], header, ["1", "Truck T-8", 2000, "A", *year]]), name, toml)
    return reading.rows["report_year"].tolist(), reading.findings


@pytest.mark.parametrize(
    "title",
    [
        "As of June 30 2025",
        "As at 30th June 2025",
        "As of 06/30/2025",
        "по состоянию на 01.07.2025",
        "Report year: 2024-25",
        "Fleet report for FY2024/25",
        "Report for 01.07.2024 - 30.06.2025",
    ],
)
def test_a_title_names_the_fiscal_year(title):
    assert titled(title, IN_JUNE) == ([2025], [])
    years, findings = titled(title)
    assert (years, rules(findings)) == ([], ["missing_column"])


@pytest.mark.parametrize("title", ["на 01.07.2025", "Report for 01.07.2024 - 30.06.2025"])
def test_the_finding_offers_the_years_last_day(title):
    for year in ([], [2025]):
        assert 'year_ends = "06-30"' in titled(title, year=year)[1][0].message


def test_a_report_of_another_day_than_the_years_end_is_a_finding():
    _, [refusal] = titled("As of June 30 2025")
    _, [warning] = titled("As of June 30 2025", year=[2025])
    assert warning.rule == "mid_year_report"
    assert all('year_ends = "06-30"' in each.message for each in (refusal, warning))
    assert rules(titled("As of 31.12.2024", IN_JUNE, year=[2025])[1]) == ["mid_year_report"]
    assert titled("As of 15.01.2025", year=[2024]) == ([2024], [])


@pytest.mark.parametrize(
    ("name", "warns"),
    [
        ("fleet 30.06.2024.csv", True),
        ("20240930.csv", True),
        ("2024-12-31.csv", False),
        ("fleet_2025-03-10.csv", False),
    ],
)
def test_so_is_a_date_in_the_files_name(name, warns):
    assert rules(titled("Fleet", name=name, year=[2024])[1]) == ["mid_year_report"] * warns


def test_a_date_in_the_column_of_report_years():
    assert titled("Fleet", IN_JUNE, year=["2025-06-30"]) == ([2025], [])
    assert rules(titled("Fleet", IN_JUNE, year=["2024-12-31"])[1]) == ["unreadable_value"]


@pytest.mark.parametrize("text", ["30-06", "June 30", "02-30", "6-30"])
def test_a_year_ends_on_a_real_day(text):
    with pytest.raises(UsageError, match="06-30"):
        parse_settings(f'[plan]\nyear_ends = "{text}"'.encode())
