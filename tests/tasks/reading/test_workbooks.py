import random
from datetime import date
from io import BytesIO
from zipfile import ZipFile

import openpyxl
import pytest

from schemas.settings import Settings
from schemas.source import Source
from tasks.reading.files import workbooks
from tasks.reading.files.workbooks.number_formats import padded_text, pads_with_zeros
from tasks.reading.headings.layouts import table_layout
from tasks.reading.records.blocks import read_blocks
from tests.tasks.reading.saving import (
    DIVISION_BY_ZERO,
    HEADER,
    ROWS,
    RUSSIAN,
    WORKBOOKS,
    Padded,
    as_xls,
    as_xlsx,
    changed,
    found,
    read,
    rezipped,
    values,
    without,
)


@pytest.fixture(params=WORKBOOKS)
def reread(request):
    def save_and_read(sheets, **options):
        return read(WORKBOOKS[request.param](sheets, **options), f"report.{request.param}")

    return save_and_read


def test_a_number_format_gives_its_leading_zeros(reread):
    assert values(reread([HEADER, *changed("item_id", [Padded(123), Padded(124)])])) == ROWS


def test_an_error_cell_is_not_a_blank(reread):
    rows = changed("last_kr_year", {1: DIVISION_BY_ZERO}, changed("climate", {3: DIVISION_BY_ZERO}))
    reading = reread([[], HEADER, *rows])
    assert found(reading) == [
        ("unreadable_value", 4, "last_kr_year"),
        ("unreadable_value", 6, "climate"),
    ]
    assert {(each.sheet, each.value) for each in reading.findings} == {("Sheet1", "#DIV/0!")}


def test_merged_cells_fill_their_rows_and_no_others(reread):
    rows = changed(
        "unit_id", ["Depot 1", None, None, None], changed("platoon", ["1", None, "2", None])
    )
    table = [["Title"], RUSSIAN, [], *rows]
    merges = [(0, 0, 0, 10), *((1, 2, c, c) for c in range(11)), (3, 6, 1, 1), (3, 4, 8, 8)]
    reading = reread(table, merges=merges)
    assert (values(reading), reading.findings) == (changed("platoon", {3: None}), [])


def test_ids_that_the_spreadsheet_changed(reread):
    reading = reread(
        [HEADER, *changed("item_id", [1.2e11, date(2024, 3, 5), 123456789012345678.0])]
    )
    assert found(reading) == [("damaged_id", 3, "item_id"), ("damaged_id", 4, "item_id")]
    assert reading.rows["item_id"].tolist() == ["120000000000", "5"]


def test_a_year_typed_into_a_date_cell(reread):
    day_2014 = date(1905, 7, 6)
    assert values(reread([HEADER, *changed("commissioned_year", {1: day_2014})])) == ROWS


def test_sheets_of_every_kind(reread):
    bare = without("report_year", "unit_id")
    sheets = {
        "Notes": [["Fill in every cell"], ["Ask", "the office"]],
        "First": [HEADER, *ROWS[:2]],
        "Old": [HEADER, *ROWS],
        "Second": [["Unit: Depot 1"], ["Year: 2024"], bare[0], *bare[3:]],
        "Summary": [["Unit", "Type", "Count"], ["Depot 1", "Crane C-16", 2]],
        "Headless": ROWS,
        "Empty": [],
    }
    reading = reread(sheets, hidden=["Old"])
    assert values(reading) == ROWS
    assert reading.rows["sheet"].tolist() == ["First", "First", "Second", "Second"]
    assert [(each.rule, each.sheet) for each in reading.findings] == [
        ("sheet_ignored", name) for name in ("Old", "Summary", "Headless")
    ]


def test_a_second_sheet_is_held_to_the_rules(reread):
    reading = reread({"A": [HEADER, *ROWS], "B": [HEADER, ROWS[0]], "C": without("equipment_type")})
    assert {(each.rule, each.sheet, each.row) for each in reading.findings} == {
        ("duplicate_item", "B", 2),
        ("missing_column", "C", 1),
    }


@pytest.mark.parametrize(("suffix", "row"), [("xlsx", 900_000), ("xls", 65_000), ("ods", 900_000)])
def test_one_far_away_cell_is_refused_by_name(suffix, row):
    far = [None] * 255 + ["x"]
    if suffix == "ods":
        content = WORKBOOKS["ods"]([HEADER, *ROWS, [], far])
        gap = f'<table:table-row table:number-rows-repeated="{row - 6}">'.encode()
        content = rezipped(content, "content.xml", lambda xml: gap.join(_split_at_sixth_row(xml)))
    else:
        content = WORKBOOKS[suffix]([HEADER, *ROWS, *[[]] * (row - 6), far])
    (finding,) = read(content, f"report.{suffix}").findings
    assert finding.rule == "file_too_large"
    assert f"IV{row}" in finding.message


def _split_at_sixth_row(xml):
    pieces = xml.split(b"<table:table-row>")
    return b"<table:table-row>".join(pieces[:6]), b"<table:table-row>".join(pieces[6:])


def test_a_workbook_that_unpacks_too_far_is_refused(monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 2**20)
    content = rezipped(as_xlsx([HEADER, *ROWS]), "xl/styles.xml", lambda xml: xml + b" " * 2**20)
    assert found(read(content, "report.xlsx")) == [("file_too_large", None, None)]


def test_a_formula_without_its_result_is_not_a_blank():
    book = openpyxl.Workbook()
    for row in [HEADER, *changed("last_kr_year", {0: "=2017+1"})]:
        book.active.append(row)
    book.save(content := BytesIO())
    assert found(read(content.getvalue(), "r.xlsx")) == [("unreadable_value", 2, "last_kr_year")]


def test_a_password_and_other_archives_are_named():
    def entry(name):
        return name.encode("utf-16-le").ljust(64, b"\0") + bytes([2 * len(name) + 2])

    locked = as_xls([HEADER]).replace(entry("Workbook"), entry("EncryptedPackage"))
    assert "password" in read(locked, "report.xlsx").findings[0].message
    with ZipFile(content := BytesIO(), "w") as archive:
        archive.writestr("word/document.xml", "")
    assert "not an xlsx" in read(content.getvalue(), "report.xlsx").findings[0].message


@pytest.mark.parametrize("suffix", WORKBOOKS)
def test_damage_gives_findings_and_no_exception(suffix):
    whole, draw = WORKBOOKS[suffix]([HEADER, *ROWS]), random.Random(1)
    layout = table_layout("report", Settings())
    _, faults = read_blocks(Source(f"r.{suffix}", whole[: len(whole) // 2]), layout)
    assert "damaged" in str(faults[0])
    for _ in range(100):
        content = bytearray(whole)
        content[draw.randrange(8, len(whole))] = draw.randrange(256)
        assert any(read_blocks(Source(f"r.{suffix}", bytes(content)), layout))


@pytest.mark.parametrize(
    ("code", "value", "shown"),
    [("00000", 123, "00123"), ("000", 12345, "12345"), ('"A-"000\\-00;@', 712, "A-007-12")],
)
def test_padding_formats(code, value, shown):
    assert pads_with_zeros(code)
    assert padded_text(value, code) == shown


@pytest.mark.parametrize("code", ["General", "0", "0.00", "#,##0", "dd.mm.yyyy", "00%", ""])
def test_other_formats_do_not_pad(code):
    assert not pads_with_zeros(code)
