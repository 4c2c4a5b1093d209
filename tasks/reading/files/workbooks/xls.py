"""A survey of an xls workbook, from its records ([MS-XLS])."""

from collections.abc import Iterator, Sequence
from struct import unpack_from

from krplan.messages import Message
from tasks.reading.faults import unreadable_file
from tasks.reading.files.workbooks.number_formats import adds_meaning
from tasks.reading.files.workbooks.survey import UNCALCULATED, Cell, Survey, locked

_BOF, _EOF, _FILE_PASS, _BOUND_SHEET, _FORMAT, _XF = 0x809, 0x0A, 0x2F, 0x85, 0x41E, 0xE0
_FORMULA, _BOOL_ERR, _NUMBER, _RK, _MUL_RK, _DIMENSIONS = 0x06, 0x205, 0x203, 0x27E, 0xBD, 0x200
_DATE_MODE, _RECALC_ID, _UNCALCED = 0x22, 0x1C1, 0x5E
_LABELS = (0xFD, 0x204, 0xD6)
_BIFF8 = b"\x00\x06"
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_MOST_ROWS, _MOST_COLUMNS = 65_536, 256

Record = tuple[int, bytes]


def survey_xls(stream: bytes) -> dict[int, Survey]:
    if stream[4:6] != _BIFF8:
        raise unreadable_file(Message("reading.workbook.too_old"))
    codes: dict[int, str] = {}
    format_ids: list[int] = []
    sheets: list[tuple[int, str]] = []
    counts_from_1904 = was_calculated = False
    for kind, body in _records(stream, 0):
        if kind == _FILE_PASS:
            raise locked()
        if kind == _FORMAT:
            format_id, length = unpack_from("<HH", body)
            codes[format_id] = _string(body[4:], length)
        elif kind == _XF:
            format_ids.append(unpack_from("<H", body, 2)[0])
        elif kind == _BOUND_SHEET:
            sheets.append((unpack_from("<I", body)[0], _string(body[7:], body[6])))
        elif kind == _DATE_MODE:
            counts_from_1904 = body[0] == 1
        was_calculated |= kind == _RECALC_ID
    styles = ((style, codes.get(format_id, "")) for style, format_id in enumerate(format_ids))
    formats = {style: code for style, code in styles if adds_meaning(code)}
    surveys = {}
    for index, (start, name) in enumerate(sheets):
        survey = surveys[index] = Survey(name, counts_from_1904=counts_from_1904)
        records = list(_records(stream, start))
        _survey_cells(survey, records, formats)
        survey.errors |= dict.fromkeys(_stand_ins(records, was_calculated), UNCALCULATED)
    return surveys


def _stand_ins(records: Sequence[Record], was_calculated: bool) -> list[Cell]:
    """A program that cannot calculate stores 0 or an empty text for every formula."""
    formulas = [body for kind, body in records if kind == _FORMULA]
    blank = [
        unpack_from("<HH", body)
        for body in formulas
        if body[6:14] == bytes(8) or (body[6] == 3 and body[12:14] == b"\xff\xff")
    ]
    is_stale = any(kind == _UNCALCED for kind, _ in records)
    return blank if is_stale or (not was_calculated and len(blank) == len(formulas)) else []


def _survey_cells(survey: Survey, records: Sequence[Record], formats: dict[int, str]) -> None:
    for kind, body in records:
        if kind == _DIMENSIONS:
            top, bottom, left, right = unpack_from("<IIHH", body)
            # calamine sets aside memory for whatever is claimed here.
            if bottom > _MOST_ROWS or right > _MOST_COLUMNS + 1 or top > bottom or left > right:
                raise ValueError("the sheet claims an impossible size")
        if kind not in (_FORMULA, _BOOL_ERR, _NUMBER, _RK, _MUL_RK, *_LABELS):
            continue
        row, first = unpack_from("<HH", body)
        starts = range(4, len(body) - 2, 6) if kind == _MUL_RK else [4]
        for column, start in enumerate(starts, start=first):
            survey.note(row, column)
            if code := formats.get(unpack_from("<H", body, start)[0]):
                survey.formats[row, column] = code
        if kind == _BOOL_ERR and body[7]:
            survey.errors[row, first] = _ERRORS.get(body[6], "#VALUE!")
        elif kind == _FORMULA and body[12:14] == b"\xff\xff" and body[6] == 2:
            survey.errors[row, first] = _ERRORS.get(body[8], "#VALUE!")


def _records(stream: bytes, at: int) -> Iterator[Record]:
    """The records from one BOF to its EOF, without those of charts inside."""
    depth = 0
    while True:
        kind, length = unpack_from("<HH", stream, at)
        depth += (kind == _BOF) - (kind == _EOF)
        if depth <= 0:
            if kind != _EOF:
                raise ValueError("no sheet starts here")
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length


def _string(body: bytes, length: int) -> str:
    if body[0] & 1:
        return body[1 : 1 + 2 * length].decode("utf-16-le", "replace")
    return body[1 : 1 + length].decode("latin-1")
