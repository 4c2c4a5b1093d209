"""One small report, and ways of saving a table that owe nothing to the readers."""

import csv
from dataclasses import dataclass
from datetime import date
from io import BytesIO, StringIO
from zipfile import ZIP_DEFLATED, ZipFile

import pandas as pd
import xlsxwriter
import xlwt
from odf import opendocument, style, table, text

from schemas.columns import REPORT_COLUMNS
from schemas.settings import parse_settings
from schemas.source import Source
from tasks.reading.reports import read_reports

HEADER = [name for name, column in REPORT_COLUMNS.items() if not column.extra]
RUSSIAN = [
    "Отчётный год",
    "Подразделение",
    "Заводской номер",
    "Тип техники",
    "Год ввода в эксплуатацию",
    "Состояние",
    "Год последнего КР",
    "Количество КР",
    "Взвод",
    "Группа эксплуатации",
    "Климат",
]
ROWS = [
    [2024, "Depot 1", "00123", "Crane C-16", 2010, "in_service", 2018, 1, "1", "training", None],
    [2024, "Depot 1", "00124", "Crane C-16", 2014, "awaiting_kr", None, 0, "1", None, "harsh"],
    [2024, "Depot 1", "A-7", "Truck T-8", 2005, "in_kr", 2024, 2, "2", None, None],
    [2024, "Depot 1", "5", "Truck T-8", 1999, "written_off", 2009, 1, "2", None, None],
]
TYPES = ["Crane C-16", "Truck T-8", "Насос Н-5"]
COEFFICIENTS = "[coefficients.usage_group]\ntraining = 0.8\n[coefficients.climate]\nharsh = 0.9\n"


@dataclass(frozen=True)
class Padded:
    """A number in the format 00000."""

    value: int


DIVISION_BY_ZERO = object()


def read(content, name="report.csv", toml="", types=TYPES):
    settings = parse_settings((toml + "\n" + COEFFICIENTS).encode())
    return read_reports([Source(name, content)], settings, types, 2025)


def values(reading):
    rows = reading.rows[HEADER].to_numpy().tolist()
    return [[None if pd.isna(cell) else cell for cell in row] for row in rows]


def found(reading):
    return [(finding.rule, finding.row, finding.column) for finding in reading.findings]


def changed(column, cells, rows=ROWS):
    """The rows with a column's cells replaced: all from a list, or some from a dict."""
    cells = cells if isinstance(cells, dict) else dict(enumerate(cells))
    at = HEADER.index(column)
    return [[*row[:at], cells.get(n, row[at]), *row[at + 1 :]] for n, row in enumerate(rows)]


def without(*columns, rows=(HEADER, *ROWS)):
    return [[c for name, c in zip(HEADER, row, strict=True) if name not in columns] for row in rows]


def as_csv(rows, encoding="utf-8", **dialect):
    content = StringIO()
    csv.writer(content, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return content.getvalue().encode(encoding)


def rezipped(content, part, change):
    result = BytesIO()
    with ZipFile(BytesIO(content)) as old, ZipFile(result, "w", ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return result.getvalue()


def _filled(rows):
    for r, row in enumerate(rows):
        yield from ((r, c, cell) for c, cell in enumerate(row) if cell is not None)


def _named(sheets):
    return (sheets if isinstance(sheets, dict) else {"Sheet1": sheets}).items()


def as_xlsx(sheets, merges=(), hidden=()):
    """A merge is a first row, a last row, a first column and a last column, from 0."""
    content = BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, rows in _named(sheets):
            sheet = book.add_worksheet(name)
            for top, bottom, left, right in merges:
                sheet.merge_range(top, left, bottom, right, None)
            for r, c, cell in _filled(rows):
                if isinstance(cell, Padded):
                    sheet.write(r, c, cell.value, book.add_format({"num_format": "00000"}))
                elif isinstance(cell, date):
                    sheet.write(r, c, cell, book.add_format({"num_format": "dd.mm.yyyy"}))
                elif cell is DIVISION_BY_ZERO:
                    sheet.write_formula(r, c, "=1/0", None, "#DIV/0!")
                else:
                    sheet.write(r, c, cell)
            if name in hidden:
                sheet.hide()
    return content.getvalue()


def as_xls(sheets, merges=(), hidden=()):
    book = xlwt.Workbook()
    for name, rows in _named(sheets):
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        sheet.visibility = int(name in hidden)
        for merge in merges:
            sheet.merge(*merge)
        for r, c, cell in _filled(rows):
            if isinstance(cell, Padded):
                sheet.write(r, c, cell.value, xlwt.easyxf(num_format_str="00000"))
            elif isinstance(cell, date):
                sheet.write(r, c, cell, xlwt.easyxf(num_format_str="dd.mm.yyyy"))
            elif cell is DIVISION_BY_ZERO:
                sheet.row(r).set_cell_error(c, "#DIV/0!")
            else:
                sheet.write(r, c, cell)
    content = BytesIO()
    book.save(content)
    return content.getvalue()


def as_ods(sheets, merges=(), hidden=()):
    document = opendocument.OpenDocumentSpreadsheet()
    unseen = style.Style(name="unseen", family="table")
    unseen.addElement(style.TableProperties(display="false"))
    document.automaticstyles.addElement(unseen)
    spans = {(top, left): (low - top + 1, right - left + 1) for top, low, left, right in merges}
    for name, rows in _named(sheets):
        sheet = table.Table(name=name, **({"stylename": unseen} if name in hidden else {}))
        for r, row in enumerate(rows):
            line = table.TableRow()
            for c, cell in enumerate(row):
                line.addElement(_ods_cell(cell, *spans.get((r, c), (1, 1))))
            line.addElement(table.TableCell(numbercolumnsrepeated=16000))
            sheet.addElement(line)
        sheet.addElement(table.TableRow(numberrowsrepeated=1_000_000))
        document.spreadsheet.addElement(sheet)
    content = BytesIO()
    document.write(content)
    return content.getvalue()


def _ods_cell(cell, rows, columns):
    if isinstance(cell, Padded):
        typed, shown = {"valuetype": "float", "value": cell.value}, f"{cell.value:05}"
    elif isinstance(cell, date):
        typed, shown = {"valuetype": "date", "datevalue": cell.isoformat()}, f"{cell:%d.%m.%y}"
    elif isinstance(cell, int | float):
        typed, shown = {"valuetype": "float", "value": cell}, f"{cell:G}".replace(".", ",")
    elif cell is DIVISION_BY_ZERO:
        typed, shown = {"valuetype": "string", "stringvalue": "", "formula": "of:=1/0"}, "#DIV/0!"
    else:
        typed, shown = ({"valuetype": "string"} if cell else {}), cell or ""
    element = table.TableCell(numberrowsspanned=rows, numbercolumnsspanned=columns, **typed)
    for line in shown.splitlines():
        element.addElement(text.P(text=line))
    return element


WORKBOOKS = {"xlsx": as_xlsx, "xls": as_xls, "ods": as_ods}
FORMATS = {"csv": as_csv} | WORKBOOKS
