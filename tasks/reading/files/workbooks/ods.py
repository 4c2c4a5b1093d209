"""OpenDocument sheets. calamine gives neither their merged cells nor the text that they show."""

import re
from zipfile import ZipFile

from tasks.reading.files.workbooks.number_formats import as_shown
from tasks.reading.files.workbooks.survey import (
    UNCALCULATED,
    Attributes,
    Survey,
    fill_merged,
    locked,
    number_text,
    walk_xml,
)
from tasks.reading.sheet import Row, Sheet, has_text

_CELLS = ("table:table-cell", "table:covered-table-cell")
_SPACES = {"text:s": " ", "text:tab": " ", "text:line-break": "\n"}
# Comments and drawings lie inside cells, and have paragraphs of their own.
_NOT_CONTENT = ("office:annotation", "draw:", "table:shapes")
_PADDED = re.compile(r"(?:[^\W\d]+[ -]?)?\d+(?:[-/]\d+)*")


def read_ods(archive: ZipFile) -> list[Sheet]:
    manifest = "META-INF/manifest.xml"
    if manifest in archive.namelist() and b"encryption-data" in archive.read(manifest):
        raise locked()
    walk = _Walk()
    with archive.open("content.xml") as file:
        walk_xml(file, walk.start, walk.end, walk.text)
    return walk.sheets


class _Walk:
    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self._style = ""
        self._counts_from_1904 = False
        self._hidden_styles: set[str] = set()
        self._skipped_depth = 0
        self._survey = Survey("")
        self._merges: list[tuple[int, int, int]] = []
        self._row = self._column = 0
        self._row_repeats = 1
        self._cells: list[str] = []
        self._cell: Attributes = {}
        self._paragraphs: list[str] = []
        self._in_paragraph = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if self._skipped_depth or tag.startswith(_NOT_CONTENT):
            self._skipped_depth += 1
        elif tag in _CELLS:
            self._cell, self._paragraphs = attributes, []
        elif tag == "text:p":
            self._paragraphs.append("")
            self._in_paragraph = True
        elif tag in _SPACES:
            self.text(_SPACES[tag])
        elif tag == "table:table-row":
            self._cells, self._column = [], 0
            self._row_repeats = int(attributes.get("table:number-rows-repeated", 1))
        elif tag == "table:table":
            name = attributes.get("table:name", "")
            hidden = attributes.get("table:style-name") in self._hidden_styles
            self.sheets.append(Sheet([], name, hidden, counts_from_1904=self._counts_from_1904))
            self._survey, self._merges, self._row = Survey(name), [], 0
        else:
            self._note_setting(tag, attributes)

    def _note_setting(self, tag: str, attributes: Attributes) -> None:
        if tag == "table:null-date":
            self._counts_from_1904 = attributes.get("table:date-value", "").startswith("1904")
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def text(self, text: str) -> None:
        if self._in_paragraph and not self._skipped_depth:
            self._paragraphs[-1] += text

    def end(self, tag: str) -> None:
        if self._skipped_depth:
            self._skipped_depth -= 1
        elif tag == "text:p":
            self._in_paragraph = False
        elif tag in _CELLS:
            self._end_cell()
        elif tag == "table:table-row":
            if has_text(self._cells):
                numbers = range(self._row + 1, self._row + 1 + self._row_repeats)
                self.sheets[-1].rows.extend(Row(each, self._cells.copy()) for each in numbers)
            self._row += self._row_repeats
        elif tag == "table:table":
            fill_merged(self.sheets[-1].rows, self._merges)

    def _end_cell(self) -> None:
        repeats = int(self._cell.get("table:number-columns-repeated", 1))
        if text := _cell_text(self._cell, self._paragraphs):
            last = self._row + self._row_repeats - 1, self._column + repeats - 1
            self._survey.note(*last, count=repeats * self._row_repeats)
            self._cells += [""] * (self._column - len(self._cells)) + [text] * repeats
            spanned = int(self._cell.get("table:number-rows-spanned", 1))
            if spanned > 1:
                self._merges.append((self._row, self._row + spanned - 1, self._column))
        self._column += repeats


def _cell_text(cell: Attributes, paragraphs: list[str]) -> str:
    shown = "\n".join(paragraphs)
    kind = cell.get("office:value-type")
    if cell.get("calcext:value-type") == "error" or shown.startswith(("#", "Err:")):
        return shown or "#VALUE!"
    # A spreadsheet stores what a formula shows, if only an empty paragraph.
    is_stand_in = kind is None or cell.get("office:value") in ("0", "0.0")
    if "table:formula" in cell and not paragraphs and is_stand_in:
        return UNCALCULATED
    if kind in ("float", "currency", "percentage"):
        text = number_text(float(cell["office:value"]))
        is_padded = _PADDED.fullmatch(shown) and re.sub(r"\D", "", shown).lstrip("0") == text
        return shown if is_padded and shown != text else as_shown(float(text), shown)
    if kind == "date":
        return cell["office:date-value"][:10]
    if kind == "boolean":
        return cell["office:boolean-value"].upper()
    return shown or cell.get("office:string-value", "")
