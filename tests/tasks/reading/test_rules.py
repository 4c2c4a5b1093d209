"""A fault of each kind is found at its row, and only that row is left out."""

from pathlib import Path

import pytest

from schemas.reference import INPUT_COLUMNS
from schemas.rules import RULES
from tasks.reading.formats import MAX_FILE_BYTES
from tasks.texts import text
from tests.tasks.reading.saving import (
    HEADER,
    ROWS,
    as_csv,
    changed,
    found,
    read,
    values,
    without,
)

CLEAN = as_csv([HEADER, *ROWS])


@pytest.mark.parametrize("title", [[], [["Title"], []]], ids=["plain", "titled"])
@pytest.mark.parametrize(
    ("rule", "column", "cell", "says"),
    [
        ("missing_value", "item_id", None, "serial number"),
        ("missing_value", "item_id", "б/н", "serial number"),
        ("missing_value", "unit_id", None, "unit"),
        ("missing_value", "equipment_type", "—", "type"),
        ("unreadable_value", "commissioned_year", "14", "century"),
        ("unreadable_value", "last_kr_year", "2018, 2022", "one year"),
        ("unreadable_value", "last_kr_year", "#Н/Д", "formula"),
        ("unreadable_value", "kr_count", "1.5", "whole number"),
        ("unreadable_value", "kr_count", "2018", "too many"),
        ("unreadable_value", "platoon", "????", "encoding"),
        ("unreadable_value", "item_id", "9" * 201, "longer"),
        ("damaged_id", "item_id", "1,2E+11", "as text"),
        ("damaged_id", "item_id", "05.мар", "as text"),
        ("report_in_future", "report_year", "2042", "2042"),
        ("commissioned_after_report", "commissioned_year", "2025", "2024"),
        ("kr_before_commissioning", "last_kr_year", "2013", "2014"),
        ("kr_after_report", "last_kr_year", "2025", "planned"),
        ("unknown_type", "equipment_type", "Crane C-61", "did you mean 'Crane C-16'?"),
        ("unknown_status", "status", "списанно", "did you mean 'списано'?"),
        ("unknown_group", "usage_group", "trainng", "did you mean 'training'?"),
        ("unknown_climate", "climate", "lunar", "[coefficients.climate]"),
    ],
)
def test_a_fault_in_a_cell(rule, column, cell, says, title):
    rows = changed(column, {1: cell}, changed("kr_count", {1: None}))
    reading = read(as_csv([*title, HEADER, *rows]))
    assert found(reading) == [(rule, 3 + len(title), column)]
    finding = reading.findings[0]
    assert (finding.is_error, finding.file) == (True, "report.csv")
    assert finding.value == (cell and cell[:200])
    assert says in finding.message
    assert finding.unit_id == (None if column == "unit_id" else "Depot 1")
    assert values(reading) == [ROWS[0], *ROWS[2:]]
    assert reading.years == {"report.csv": 2024}


def test_all_faults_come_at_once_in_order_of_rows():
    rows = changed(
        "status", {0: "lost", 3: "lost"}, changed("commissioned_year", {0: "x", 2: None})
    )
    assert found(read(as_csv([HEADER, *rows]))) == [
        ("unknown_status", 2, "status"),
        ("unreadable_value", 2, "commissioned_year"),
        ("commissioning_unknown", 4, "commissioned_year"),
        ("unknown_status", 5, "status"),
    ]


def test_a_copy_of_a_row_is_dropped_and_rows_that_differ_are_both():
    reading = read(as_csv([HEADER, *ROWS, ROWS[0], changed("commissioned_year", {1: 2011})[1]]))
    assert found(reading) == [("duplicate_item", row, "item_id") for row in (3, 6, 7)]
    assert "row 2" in reading.findings[1].message
    assert values(reading) == [ROWS[0], *ROWS[2:]]


def test_an_id_may_repeat_in_another_type_or_year_and_zeros_count():
    rows = [*changed("item_id", ["0123", "123", "123"]), changed("report_year", {0: 2023})[0]]
    reading = read(as_csv([HEADER, *rows]))
    assert (values(reading), reading.findings, reading.years) == (rows, [], {"report.csv": 2023})


def test_a_count_of_none_beside_a_kr_is_a_warning_unless_the_item_is_in_that_kr():
    reading = read(as_csv([HEADER, *changed("kr_count", [0, 0, 0, "—"])]))
    assert found(reading) == [("kr_count_disagrees", 2, "kr_count")]
    assert [row[7] for row in values(reading)] == [0, 0, 0, None]


@pytest.mark.parametrize(("level", "severities"), [("warning", ["warning"]), ("off", [])])
def test_a_rule_set_lower_keeps_its_row(level, severities):
    content = as_csv([HEADER, *changed("climate", {0: "lunar"})])
    reading = read(content, toml=f'[gate.rules]\nunknown_climate = "{level}"')
    assert [finding.severity for finding in reading.findings] == severities
    assert values(reading) == ROWS


def renamed(old, new):
    return as_csv([[new if name == old else name for name in HEADER], *ROWS])


@pytest.mark.parametrize(
    ("content", "finding", "says", "kept"),
    [
        (renamed("item_id", "itm_id"), ("missing_column", 1, "item_id"), "Is it 'itm_id'?", 0),
        (as_csv(without("report_year")), ("missing_column", 1, "report_year"), "[defaults]", 0),
        (
            as_csv([["Report for 2023/24"], *without("report_year")]),
            ("missing_column", 1, "report_year"),
            "'2023' and '2024'",
            0,
        ),
        (renamed("platoon", "Unit"), ("duplicate_column", 1, "unit_id"), "B ('unit_id') and I", 0),
        (renamed("status", "stattus"), ("misspelt_column", 1, "status"), "did you mean", 4),
        (renamed("last_kr_year", "Rebuilt"), ("column_ignored", 1, None), "'Rebuilt'", 4),
        (b"Report for 2023\n" + CLEAN, ("title_disagrees", 1, "report_year"), "2024", 4),
        (CLEAN.replace(b"A-7", b"A,7"), ("shifted_row", 4, None), "12 cells", 3),
        (
            as_csv([HEADER, *ROWS[:2], ["Second company"], *ROWS[2:]]),
            ("row_ignored", 4, None),
            "'Second company'",
            4,
        ),
        (CLEAN.replace(b"A-7", b'"A-7'), ("unreadable_file", 4, None), "quotation mark", 0),
        (CLEAN.replace(b"harsh", b'"harsh'), ("unreadable_file", 3, None), "quotation mark", 0),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", ("unreadable_file", None, None), "neither text", 0),
        (b"<html><p>Log in", ("unreadable_file", None, None), "web page", 0),
        (b"<html><table>", ("unreadable_file", None, None), "not copied whole", 0),
        (b"", ("no_table", None, None), "empty", 0),
        (as_csv([HEADER]), ("no_table", None, None), "no rows", 0),
        (as_csv(ROWS), ("no_table", None, None), "No header", 0),
        (CLEAN + b"\n" * 2_000_000 + b"x", ("file_too_large", None, None), "2,000,000 rows", 0),
        (b"x," * 1001, ("file_too_large", None, None), "1,000 columns", 0),
    ],
    ids=lambda each: each[0] if isinstance(each, tuple) else "",
)
def test_a_fault_in_the_shape_of_a_file(content, finding, says, kept):
    reading = read(content)
    assert found(reading) == [finding]
    assert says in reading.findings[0].message
    assert len(reading.rows) == kept


def test_an_unknown_format_and_a_huge_file_are_refused_and_concern_every_year():
    pdf, huge = read(CLEAN, "report.pdf"), read(bytes(MAX_FILE_BYTES + 1))
    assert found(pdf) == [("unreadable_file", None, None)]
    assert found(huge) == [("file_too_large", None, None)]
    assert pdf.years == huge.years == {}


def test_a_file_dated_in_the_future_concerns_every_year():
    assert read(as_csv([HEADER, *changed("report_year", [2042] * 4)])).years == {}


def test_a_missing_column_does_not_hide_other_faults_or_whose_they_are():
    reading = read(as_csv(without("item_id", rows=[HEADER, *changed("status", {2: "lost"})])))
    assert found(reading) == [("missing_column", 1, "item_id"), ("unknown_status", 4, "status")]
    assert {(each.unit_id, each.report_year) for each in reading.findings} == {("Depot 1", 2024)}


@pytest.mark.parametrize(
    "row",
    [
        [None, None, "00125"],
        [2024, "Depot 1", "00125"],
        [None, None, None, "Truck T-8", 2011],
        [None, None, None, None, None, "in_kr", 2020],
        [2024, "Depot 1", "#7", "Pump", "soon"],
    ],
)
def test_a_half_filled_last_row_is_not_taken_for_a_footer(row):
    reading = read(as_csv([HEADER, *ROWS, [], row]))
    assert {finding.row for finding in reading.findings if finding.is_error} == {7}


@pytest.mark.parametrize(
    ("status", "year", "read_as", "warns"),
    [
        ("", "05.07.2024", "written_off", False),
        ("written_off", 2024, "written_off", False),
        ("", "9999-12-31", "in_service", False),
        ("", 2025, "in_service", True),
        ("", 1999, "in_service", True),
        ("", 2012, "in_service", True),
        ("in_service", 2020, "in_service", True),
    ],
)
def test_a_year_of_write_off_gives_the_status_that_the_row_allows(status, year, read_as, warns):
    row = [*ROWS[0][:4], 2000, status, 2015, year]
    reading = read(as_csv([[*HEADER[:7], "Disposal date"], row]))
    assert reading.rows["status"].tolist() == [read_as]
    assert found(reading) == [("write_off_ignored", 2, "written_off_year")] * warns


def test_merged_cells_saved_as_csv():
    rows = changed("unit_id", ["A", None, "B", None], changed("platoon", ["1", None, "2", None]))
    reading = read(as_csv([HEADER, *rows]))
    assert found(reading) == [("looks_merged", 3, "unit_id"), ("looks_merged", 3, "platoon")]
    assert values(reading) == changed("unit_id", list("AABB"), rows)


def test_every_rule_and_column_has_its_texts_and_its_line_in_the_manual():
    manual = (Path(__file__).parents[3] / "docs" / "inputs.md").read_text(encoding="utf-8")
    for key in [*(f"rule.{name}" for name in RULES), *(f"column.{n}" for n in INPUT_COLUMNS)]:
        assert text(key, "en") != text(key, "ru")
    fixed, others = manual.split("These errors are fixed")[1].split("| error | found when |")
    errors, warnings = others.split("The rest are warnings")
    for rule in RULES.values():
        if rule.scope == "file":
            level = {"error": errors, "warning": warnings}[rule.severity]
            assert f"`{rule.name}`" in (level if rule.adjustable else fixed)
    assert all(f"`{column}`" in manual for column in INPUT_COLUMNS)
