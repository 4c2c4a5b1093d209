"""The workbook that a unit fills in: the blank template, or a form with its items."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from io import BytesIO
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range_abs
from xlsxwriter.worksheet import Worksheet

from schemas.columns import REPORT_COLUMNS
from schemas.settings import Settings
from schemas.vocabulary import REPORTED_STATUSES, Language
from tasks.reading.reports.form_code import form_code
from tasks.reading.values.names import known_statuses
from tasks.reading.words import data
from tasks.texts import text

Cell = str | int | float | None

# The key of a column for the unit's remarks, which is not read.
NOTE = ""
TITLE_COLUMNS = ("report_year", "unit_id")
_FIRST_TITLE_ROW, _HEADER_ROW, _SPARE_ROWS = 2, 5, 20_000
_WIDTH, _NOTE_WIDTH = 20, 44
_HEADING = {"bold": True, "text_wrap": True, "valign": "vcenter", "border": 1}
_TO_FILL_IN = {"bg_color": "#FFF9E0"}


@dataclass(frozen=True)
class Form:
    """All are by the name of a report's column or of a covariate. `title` stands above the table.

    The cells of the columns that are `asked` for anew each year are tinted.
    """

    advice: str
    title: Mapping[str, Cell]
    headers: Mapping[str, str]
    rows: Sequence[Mapping[str, Cell]] = ()
    asked: frozenset[str] = field(default_factory=frozenset)


def report_template(language: Language, settings: Settings, type_names: Sequence[str]) -> bytes:
    headers = {name: text(f"column.{name}", language) for name in REPORT_COLUMNS}
    headers = {name: each for name, each in headers.items() if name not in TITLE_COLUMNS}
    headers |= {name: name for name in settings.further_columns}
    form = Form(text("report_template.advice", language), dict.fromkeys(TITLE_COLUMNS), headers)
    return form_workbook(form, language, settings, type_names)


def form_workbook(
    form: Form, language: Language, settings: Settings, type_names: Sequence[str]
) -> bytes:
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        # The same form gives the same bytes.
        book.set_properties({"created": datetime(2000, 1, 1)})
        sheet = book.add_worksheet(text("report_template.sheet", language))
        lists = _write_lists(book, language, settings, type_names)
        _write_title(book, sheet, form, language)
        for row, name in enumerate(form.title, start=_FIRST_TITLE_ROW):
            sheet.data_validation(row, 1, row, 1, _validation(name, language, lists))
        last_row = _HEADER_ROW + len(form.rows) + _SPARE_ROWS
        for at, name in enumerate(form.headers):
            _write_column(book, sheet, form, at, name)
            if name in REPORT_COLUMNS:
                rule = _validation(name, language, lists)
                sheet.data_validation(_HEADER_ROW + 1, at, last_row, at, rule)
        sheet.set_row(_HEADER_ROW, 32)
        sheet.freeze_panes(_HEADER_ROW + 1, 0)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(_HEADER_ROW)
    return content.getvalue()


def title_line(column: str, language: Language) -> str:
    return f"{text(f'column.{column}', language)}:"


def status_words(language: Language, settings: Settings) -> dict[str, str]:
    """For each status the project's own word, or else one of ours that it has not redefined."""
    known, built_in = known_statuses(settings), data("values")["status"]

    def words(status: Any) -> Iterator[str]:
        spellings = (*settings.statuses.get(status, ()), *built_in[status][language], status)
        return (word for word in spellings if known.parse(word) == status)

    return {status: next(words(status), status) for status in REPORTED_STATUSES}


def _write_title(book: Workbook, sheet: Worksheet, form: Form, language: Language) -> None:
    large, bold = book.add_format({"bold": True, "font_size": 13}), book.add_format({"bold": True})
    sheet.write_string(0, 0, text("report_template.title", language), large)
    sheet.write_string(1, 0, form.advice)
    for row, (name, value) in enumerate(form.title.items(), start=_FIRST_TITLE_ROW):
        sheet.write_string(row, 0, title_line(name, language), bold)
        box = {"border": 1, "align": "left"} | _TO_FILL_IN | _cell_format(name)
        _write_cell(sheet, row, 1, value, book.add_format(box))
    if form.rows:
        rows = ([_shown(row.get(name)) for name in form.headers] for row in form.rows)
        faint = book.add_format({"font_color": "#999999", "font_size": 8})
        sheet.write_string(_HEADER_ROW - 1, 0, form_code(rows), faint)


def _write_column(book: Workbook, sheet: Worksheet, form: Form, at: int, name: str) -> None:
    is_required = name in REPORT_COLUMNS and REPORT_COLUMNS[name].required
    dark, light = {"bg_color": "#1F3A5F", "font_color": "white"}, {"bg_color": "#DEE6F0"}
    heading = book.add_format(_HEADING | (dark if is_required else light))
    sheet.write_string(_HEADER_ROW, at, form.headers[name], heading)
    width = _NOTE_WIDTH if name == NOTE else _WIDTH
    sheet.set_column(at, at, width, book.add_format(_cell_format(name)))
    tint = _TO_FILL_IN if name in form.asked else {}
    look = book.add_format(_cell_format(name) | tint | {"border": 1, "border_color": "#D0D5DC"})
    for number, row in enumerate(form.rows, start=_HEADER_ROW + 1):
        _write_cell(sheet, number, at, row.get(name), look)


def _write_cell(sheet: Worksheet, row: int, at: int, value: Cell, look: object) -> None:
    """Text stays text, whatever it looks like."""
    if value is None:
        sheet.write_blank(row, at, None, look)
    elif isinstance(value, str):
        # XlsxWriter would take "<r>…</r>" for its own markup.
        sheet.write_string(row, at, f"{value} " if value.endswith("</r>") else value, look)
    else:
        sheet.write_number(row, at, value, look)


def _shown(value: Cell) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else str(value)


def _write_lists(
    book: Workbook, language: Language, settings: Settings, type_names: Sequence[str]
) -> dict[str, str]:
    """The drop-downs' choices, on a hidden sheet. Gives the range of each."""
    listed = {name: sorted(settings.words_for(each)) for name, each in REPORT_COLUMNS.items()}
    choices = {name: words for name, words in listed.items() if words} | {
        "status": list(status_words(language, settings).values()),
        "equipment_type": list(type_names),
    }
    sheet = book.add_worksheet(text("report_template.lists", language))
    sheet.hide()
    ranges = {}
    for at, (name, words) in enumerate(choices.items()):
        for row, word in enumerate(words):
            _write_cell(sheet, row, at, word, None)
        if words:
            ranges[name] = f"='{sheet.name}'!{xl_range_abs(0, at, len(words) - 1, at)}"
    return ranges


def _cell_format(column: str) -> dict[str, Any]:
    """Text keeps leading zeros, and is not turned into a date."""
    dtype = REPORT_COLUMNS[column].dtype if column in REPORT_COLUMNS else ""
    return {"num_format": {"str": "@", "Int64": "0"}.get(dtype, "General")}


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
