"""Tables in HTML or in Excel 2003's XML, which many systems export under the name .xls."""

import re
from email import message_from_bytes
from html.parser import HTMLParser

from krplan.messages import Message
from tasks.reading.faults import unreadable_file
from tasks.reading.files.decoding import decode
from tasks.reading.files.workbooks.survey import UNCALCULATED, fill_merged, number_text
from tasks.reading.sheet import Row, Sheet, check_extent, has_text

_CHARSET = re.compile(
    rb"""<(?:meta|\?xml)[^>]*?(?:charset|encoding)=["']?([\w-]+)""", re.IGNORECASE
)
_UNSEEN = ("script", "style", "title", "xml", "comment", "documentproperties")
_LINE_ENDS = ("p", "div", "br", "caption", "li", "h1", "h2", "h3", "h4", "h5", "h6")
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[+-]?\d{1,3})?", re.IGNORECASE)

Attributes = dict[str, str]


def read_markup(content: bytes, encoding: str | None) -> list[Sheet]:
    """A web page is one sheet, on which the text around its tables counts as rows too."""
    pages = _pages_of_archive(content) if content.lstrip()[:4] == b"MIME" else [content]
    sheets = []
    for page in pages:
        walk = _Walk()
        walk.feed(decode(page, _declared(page) or encoding))
        walk.close()
        sheets += walk.finished()
    if not any(sheet.rows for sheet in sheets):
        raise unreadable_file(Message("reading.file.document"))
    return sheets


def _pages_of_archive(content: bytes) -> list[bytes]:
    parts = (
        each for each in message_from_bytes(content).walk() if "html" in each.get_content_type()
    )
    return [page for part in parts if isinstance(page := part.get_payload(decode=True), bytes)]


def _declared(page: bytes) -> str | None:
    """The code page that the page names. Browsers take Latin-1 for cp1252."""
    found = _CHARSET.search(page, 0, 4000)
    name = found[1].decode().lower() if found else "utf"
    try:
        b"a".decode(name)
    except (LookupError, UnicodeError):
        return None
    if name.startswith(("utf", "us-ascii")):
        return None
    return "cp1252" if name == "iso-8859-1" else name


def _count(attributes: Attributes, name: str, default: int) -> int:
    given = attributes.get(name, "").strip()
    return int(given[:9]) if given.isdecimal() else default


class _Walk(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self._sheets = [Sheet([])]
        self._has_table = False
        self._open_tables = 0
        self._unseen: str | None = None
        self._text: list[str] = []
        self._cell: Attributes | None = None
        self._cells: list[str] = []
        self._in_row = False
        self._row = 0
        self._merges: list[tuple[int, int, int]] = []
        # By column, the last row that a cell above reaches down to.
        self._covered: dict[int, int] = {}

    def finished(self) -> list[Sheet]:
        if self._open_tables:
            raise unreadable_file(Message("reading.workbook.damaged"))
        self._end_line()
        self._end_sheet()
        return self._sheets if self._has_table else []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        attributes = {name.rpartition(":")[2]: value or "" for name, value in attrs}
        if self._unseen or tag in _UNSEEN:
            self._unseen = self._unseen or tag
        elif tag in ("td", "th", "cell"):
            self._end_cell()
            self._cell, self._text, self._in_row = attributes, [], True
        elif tag == "data" and self._cell is not None:
            self._cell["type"] = attributes.get("type", "")
        elif tag in ("tr", "row"):
            self._end_row()
            self._row, self._in_row = _count(attributes, "index", self._row + 1) - 1, True
        elif tag == "table":
            self._end_row()
            self._end_line()
            self._has_table, self._open_tables = True, self._open_tables + 1
        elif tag == "worksheet":
            self._end_sheet()
            self._sheets.append(Sheet([], attributes.get("name", "")))
        elif tag in _LINE_ENDS:
            self._end_line()

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if self._unseen:
            self._unseen = None if tag == self._unseen else self._unseen
        elif tag in ("td", "th", "cell"):
            self._end_cell()
        elif tag in ("tr", "row", "table"):
            self._end_row()
            if tag == "table":
                self._open_tables, self._covered = max(self._open_tables - 1, 0), {}
        elif tag in _LINE_ENDS:
            self._end_line()

    def handle_data(self, data: str) -> None:
        sheet = self._sheets[-1]
        if self._unseen:
            return
        if sheet.name is None or self._cell is not None:
            self._text.append(re.sub(r"\s+", " ", data) if sheet.name is None else data)
        elif data in ("SheetHidden", "SheetVeryHidden"):
            self._sheets[-1] = Sheet(sheet.rows, sheet.name, hidden=True)

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))

    def _end_line(self) -> None:
        if self._cell is not None:
            self._text.append("\n")
            return
        text, self._text = "".join(self._text).strip(), []
        if text and not self._in_row:
            self._cells, self._in_row = [text], True
            self._end_row()

    def _end_cell(self) -> None:
        if self._cell is None:
            return
        cell, column = self._cell, len(self._cells)
        while self._covered.get(column, -1) >= self._row:
            column += 1
        column = max(_count(cell, "index", 0) - 1, column)
        width = max(_count(cell, "colspan", _count(cell, "mergeacross", 0) + 1), 1)
        down = _count(cell, "mergedown", _count(cell, "rowspan", 1) - 1)
        check_extent(self._row + 1, column + width, self._sheets[-1].name)
        self._cells += [""] * (column - len(self._cells))
        self._cells += [_cell_text(cell, "".join(self._text).strip()), *[""] * (width - 1)]
        if down > 0:
            self._merges.append((self._row, self._row + down, column))
            self._covered |= dict.fromkeys(range(column, column + width), self._row + down)
        self._cell, self._text = None, []

    def _end_row(self) -> None:
        self._end_cell()
        if self._in_row:
            self._row += 1
            if has_text(self._cells):
                self._sheets[-1].rows.append(Row(self._row, self._cells))
        self._cells, self._in_row = [], False

    def _end_sheet(self) -> None:
        fill_merged(self._sheets[-1].rows, self._merges)
        self._row, self._merges = 0, []


def _cell_text(cell: Attributes, shown: str) -> str:
    kind = cell.get("type")
    if kind == "Number" and _NUMBER.fullmatch(shown):
        return number_text(float(shown))
    if kind == "DateTime":
        return shown[:10]
    return UNCALCULATED if "formula" in cell and kind is None else shown
