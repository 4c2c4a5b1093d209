"""The cells of xlsx and xls, from calamine, with what it leaves out put back from a survey."""

from collections.abc import Mapping
from datetime import date, datetime
from io import BytesIO

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from tasks.reading.files.workbooks.number_formats import formatted
from tasks.reading.files.workbooks.survey import Survey, fill_merged, number_text
from tasks.reading.sheet import Row, Sheet, has_text


def read_excel(content: bytes, surveys: Mapping[int, Survey]) -> list[Sheet]:
    """`surveys` is by the sheets' places in the workbook."""
    with CalamineWorkbook.from_filelike(BytesIO(content)) as book:
        return [
            Sheet(
                _rows(book.get_sheet_by_index(index), surveys[index]),
                about.name,
                hidden=about.visible != SheetVisibleEnum.Visible,
                counts_from_1904=surveys[index].counts_from_1904,
            )
            for index, about in enumerate(book.sheets_metadata)
            if about.typ == SheetTypeEnum.WorkSheet
        ]


def _rows(sheet: CalamineSheet, survey: Survey) -> list[Row]:
    grid = sheet.to_python(skip_empty_area=False)
    for (row, column), code in survey.formats.items():
        value = grid[row][column] if row < len(grid) and column < len(grid[row]) else None
        if isinstance(value, int | float) and not isinstance(value, bool):
            grid[row][column] = formatted(value, code)
    for (row, column), error in survey.errors.items():
        grid.extend([] for _ in range(row + 1 - len(grid)))
        grid[row].extend([""] * (column + 1 - len(grid[row])))
        grid[row][column] = error
    texts = (
        Row(number, [cell if isinstance(cell, str) else _text(cell) for cell in cells])
        for number, cells in enumerate(grid, start=1)
        if cells.count("") < len(cells)
    )
    rows = [row for row in texts if has_text(row.cells)]
    merges = sheet.merged_cell_ranges or ()
    fill_merged(rows, ((first[0], last[0], first[1]) for first, last in merges))
    return rows


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return number_text(value)
    if isinstance(value, datetime):
        value = value.date()
    return value.isoformat() if isinstance(value, date) else str(value)
