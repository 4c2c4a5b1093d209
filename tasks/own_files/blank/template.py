"""The workbook that units fill in."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from io import BytesIO
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range_abs

from schemas.columns import REPORT_COLUMNS
from schemas.settings import Settings
from schemas.vocabulary import STATUSES, Language
from tasks.reading.words import data
from tasks.texts import text

_TITLE_ROWS = {"report_year": 2, "unit_id": 3}
_HEADER_ROW = 5
_LAST_ROW = 20_000
_HEADING = {"bold": True, "text_wrap": True, "valign": "vcenter", "border": 1}


def report_template(language: Language, settings: Settings, type_names: Sequence[str]) -> bytes:
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        sheet = book.add_worksheet(text("report_template.sheet", language))
        lists = _write_lists(book, language, settings, type_names)
        title = book.add_format({"bold": True, "font_size": 13})
        sheet.write_string(0, 0, text("report_template.title", language), title)
        sheet.write_string(1, 0, text("report_template.advice", language))

        for name, row in _TITLE_ROWS.items():
            label = f"{text(f'column.{name}', language)}:"
            sheet.write_string(row, 0, label, book.add_format({"bold": True}))
            box = {"border": 1, "bg_color": "#FFF9E0", "align": "left"}
            sheet.write_blank(row, 1, None, book.add_format(box | _cell_format(name)))
            sheet.data_validation(row, 1, row, 1, _validation(name, language, lists))

        dark = book.add_format(_HEADING | {"bg_color": "#1F3A5F", "font_color": "white"})
        light = book.add_format(_HEADING | {"bg_color": "#DEE6F0"})
        for at, name in enumerate(each for each in REPORT_COLUMNS if each not in _TITLE_ROWS):
            sheet.set_column(at, at, 20, book.add_format(_cell_format(name)))
            heading = dark if REPORT_COLUMNS[name].required else light
            sheet.write_string(_HEADER_ROW, at, text(f"column.{name}", language), heading)
            rule = _validation(name, language, lists)
            sheet.data_validation(_HEADER_ROW + 1, at, _LAST_ROW, at, rule)
        further = settings.further_columns
        sheet.write_row(_HEADER_ROW, at + 1, further, light)
        sheet.set_column(at + 1, at + 1 + len(further), 20)
        sheet.set_row(_HEADER_ROW, 32)
        sheet.freeze_panes(_HEADER_ROW + 1, 0)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(_HEADER_ROW)
    return content.getvalue()


def _write_lists(
    book: Workbook, language: Language, settings: Settings, type_names: Sequence[str]
) -> dict[str, str]:
    """The drop-downs' choices, on a hidden sheet. Gives the range of each."""
    listed = {name: sorted(settings.words_for(each)) for name, each in REPORT_COLUMNS.items()}
    choices = {name: words for name, words in listed.items() if words} | {
        "status": [data("values")["status"][status][language][0] for status in STATUSES],
        "equipment_type": list(type_names),
    }
    sheet = book.add_worksheet(text("report_template.lists", language))
    sheet.hide()
    ranges = {}
    for at, (name, words) in enumerate(choices.items()):
        for row, word in enumerate(words):
            sheet.write_string(row, at, word)
        if words:
            ranges[name] = f"='{sheet.name}'!{xl_range_abs(0, at, len(words) - 1, at)}"
    return ranges


def _cell_format(column: str) -> dict[str, Any]:
    """Text keeps leading zeros, and is not turned into a date."""
    return {"num_format": {"str": "@", "Int64": "0"}.get(REPORT_COLUMNS[column].dtype, "General")}


def _validation(column: str, language: Language, lists: Mapping[str, str]) -> dict[str, Any]:
    advice = REPORT_COLUMNS[column].help[language]
    rule = {"validate": "any", "input_message": advice, "error_message": advice}
    if column in lists:
        return rule | {"validate": "list", "source": lists[column]}
    if bounds := REPORT_COLUMNS[column].bounds:
        limits = {"criteria": "between", "minimum": bounds[0], "maximum": bounds[1]}
        whole = REPORT_COLUMNS[column].dtype == "Int64"
        return rule | {"validate": "integer" if whole else "decimal"} | limits
    return rule
