from datetime import datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils import get_column_letter
from xlsxwriter.worksheet import Worksheet

from krplan.errors import KrplanError
from tasks.documents.excel import sheets as sheets_module
from tasks.documents.excel.sheets import Book
from tasks.texts.blocks import Grid, GridColumn
from tasks.texts.wording import Wording, printable
from tests.tasks.documents.plans import awkward_plan, full_plan
from tests.tasks.documents.readers import sheets


def saved(path, *lists):
    book = Book(Wording("en"), "stamp")
    for name, table in lists:
        book.add_list(name, table)
    book.save(path, "title", "run", datetime(2026, 2, 1))
    return sheets.__wrapped__(path)


def priced(names, amounts, **options):
    return Grid(
        "T", [GridColumn("Name", "text", names), GridColumn("Cost", "money", amounts)], **options
    )


@pytest.fixture(scope="module")
def book(written):
    return openpyxl.load_workbook(written(full_plan) / "plan.xlsx")


def test_a_list_is_ready_to_filter_and_print(book):
    sheet = book["Items - Programme"]
    need = full_plan().funding.variants.set_index("variant")["need"]["programme"]
    assert sheet.freeze_panes == "D5"
    assert sheet.auto_filter.ref == f"A4:{get_column_letter(sheet.max_column)}{4 + need}"
    assert sheet.print_title_rows == "$4:$4"
    # Too wide for one page at a legible size, so it is split.
    assert sheet.page_setup.orientation == "landscape"
    assert sheet["A5"].font.size * sheet.page_setup.scale / 100 >= 7


def test_figures_are_numbers_with_formats_and_ids_are_text(book):
    cells = {cell.value: cell.offset(1) for cell in book["Items - Required"][4]}
    assert (cells["Item"].data_type, cells["Item"].value[0]) == ("s", "0")
    assert (cells["Due year"].value, cells["Due year"].number_format) == (2026, "0")
    assert (cells["Cost, RUB"].data_type, cells["Cost, RUB"].number_format) == ("n", "#,##0.00")


def test_a_sheet_states_its_whole_extent(written):
    path = written(full_plan) / "plan.xlsx"
    quick = openpyxl.load_workbook(path, read_only=True)
    assert {sheet.title: sheet.max_row for sheet in quick} == {
        name: len(rows) for name, rows in sheets(path).items()
    }
    quick.close()


def test_findings_say_where_and_what(written):
    *_, headings, error, warning = sheets(written(awkward_plan) / "plan.xlsx")["Findings"]
    found = dict(zip(headings, error, strict=True))
    assert (found["File"], found["Row"], found["Value"]) == ("reports/<i>.csv", 12, "=2+2")
    assert (error[0], warning[0]) == ("waived error", "warning")


def test_a_list_longer_than_a_worksheet_goes_on_over_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(sheets_module, "ROWS_PER_SHEET", 6000)
    names = [f"item {number}" for number in range(12_001)]
    table = priced([*names, "Total"], [*[100] * 12_001, 1_200_100], total=True)
    found = saved(tmp_path / "long.xlsx", ("Items", table))
    assert list(found) == ["Items", "Items (2)", "Items (3)"]
    assert [row[0] for rows in found.values() for row in rows[3:]] == [*names, "", "Total"]
    assert found["Items (3)"][-1][1] == 12_001


def test_an_amount_past_excels_digits_stays_exact(tmp_path):
    table = priced(["a", "b"], [999_999_999_999_999, 1_234_567_890_123_456])
    rows = saved(tmp_path / "large.xlsx", ("L", table))["L"][3:]
    assert [row[1] for row in rows] == [9_999_999_999_999.99, "12,345,678,901,234.56"]


def test_only_a_long_text_makes_its_row_taller(tmp_path):
    saved(tmp_path / "wrapped.xlsx", ("W", priced(["word " * 30, "word"], [1, 2])))
    sheet = openpyxl.load_workbook(tmp_path / "wrapped.xlsx")["W"]
    assert sheet["A4"].alignment.wrap_text
    assert (sheet.row_dimensions[4].height > 36, sheet.row_dimensions[5].height) == (True, None)


def test_sheet_names_are_made_legal_and_distinct(tmp_path):
    wanted = ["a/b", "A?B", "History", "x" * 40, "x" * 41, "'q'"]
    found = saved(tmp_path / "names.xlsx", *((name, priced([], [])) for name in wanted))
    assert list(found) == [
        "a_b",
        "A_B (2)",
        "History (2)",
        "x" * 30 + "…",
        "x" * 26 + "… (2)",
        "_q_",
    ]


@settings(max_examples=25)
@given(st.lists(st.tuples(st.text(min_size=1), st.integers(0, 10**14)), min_size=1))
def test_any_text_and_amount_come_back(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "any.xlsx"
    found = saved(path, ("Any", priced(*zip(*rows, strict=True))))["Any"][3:]
    assert found == [[printable(name), amount / 100] for name, amount in rows]


@pytest.mark.parametrize(
    "markup",
    ['<c s="{style}" r="{place}"/>', '<c r="{place}" s="{style}"></c>', '<c r="{place}"/>', ""],
)
def test_other_markup_from_xlsxwriter_stops_the_plan(tmp_path, monkeypatch, markup):
    usual = Worksheet._xml_empty_tag

    def changed(sheet, tag, attributes=()):
        if tag != "c" or not attributes[0][1].startswith("B"):
            return usual(sheet, tag, attributes)
        return sheet.fh.write(markup.format(place=attributes[0][1], style=attributes[1][1]))

    monkeypatch.setattr(Worksheet, "_xml_empty_tag", changed)
    with pytest.raises(KrplanError, match=r"XlsxWriter .* Install the version"):
        saved(tmp_path / "changed.xlsx", ("L", priced(["a", "b", "c"], [1, 2, 3])))
