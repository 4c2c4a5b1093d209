"""A survey of an xlsx workbook: its sheets' extents, error cells and padded numbers."""

from functools import cache
from posixpath import normpath
from zipfile import ZipFile

from tasks.reading.workbooks.survey import UNCALCULATED, Survey, pads_with_zeros, walk_xml

Attributes = dict[str, str]


def survey_xlsx(archive: ZipFile) -> dict[int, Survey]:
    # Writers differ in the case of the parts' names.
    parts = {name.lower(): name for name in archive.namelist()}
    links = _elements(archive, parts["xl/_rels/workbook.xml.rels"])
    targets = {link["Id"]: link["Target"] for tag, link in links if tag == "Relationship"}
    padded = _padded_styles(archive, parts["xl/styles.xml"]) if "xl/styles.xml" in parts else {}
    sheets = [each for tag, each in _elements(archive, "xl/workbook.xml") if tag == "sheet"]
    surveys = {}
    for index, sheet in enumerate(sheets):
        target = targets[next(value for key, value in sheet.items() if key.endswith(":id"))]
        part = normpath(target[1:] if target.startswith("/") else f"xl/{target}")
        walk = _SheetWalk(sheet["name"], padded)
        with archive.open(parts[part.lower()]) as file:
            walk_xml(file, walk.start, walk.end, walk.text)
        surveys[index] = walk.survey
    return surveys


def _elements(archive: ZipFile, part: str) -> list[tuple[str, Attributes]]:
    found: list[tuple[str, Attributes]] = []
    with archive.open(part) as file:
        walk_xml(file, lambda tag, attributes: found.append((_local(tag), attributes)))
    return found


def _padded_styles(archive: ZipFile, part: str) -> dict[str, str]:
    codes: dict[str, str] = {}
    format_ids: list[str] = []
    in_cell_styles = False
    for tag, attributes in _elements(archive, part):
        if tag == "numFmt":
            codes.setdefault(attributes["numFmtId"], attributes.get("formatCode", ""))
        elif tag in ("cellXfs", "cellStyleXfs"):
            in_cell_styles = tag == "cellXfs"
        elif tag == "xf" and in_cell_styles:
            format_ids.append(attributes.get("numFmtId", ""))
    styles = ((str(style), codes.get(id_, "")) for style, id_ in enumerate(format_ids))
    return {style: code for style, code in styles if pads_with_zeros(code)}


class _SheetWalk:
    def __init__(self, name: str, padded_styles: dict[str, str]) -> None:
        self.survey = Survey(name)
        self._padded_styles = padded_styles
        self._row = self._column = -1
        self._cell: Attributes = {}
        self._inside = ""
        self._value = ""
        self._has_formula = False

    def start(self, tag: str, attributes: Attributes) -> None:
        self._inside = tag = _local(tag)
        if tag == "c":
            self._cell, self._value, self._has_formula = attributes, "", False
            # A cell or a row without an address follows the one before it.
            if address := attributes.get("r"):
                letters = address.rstrip("0123456789")
                self._row, self._column = int(address[len(letters) :]) - 1, _position(letters)
            else:
                self._column += 1
        elif tag == "f":
            self._has_formula = True
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1

    def text(self, text: str) -> None:
        if self._inside in ("v", "t"):
            self._value = text

    def end(self, tag: str) -> None:
        self._inside = ""
        if _local(tag) != "c":
            return
        kind = self._cell.get("t")
        if not (self._value or self._has_formula or kind in ("inlineStr", "str", "e")):
            return
        cell = self._row, self._column
        self.survey.note(*cell)
        if kind == "e":
            self.survey.errors[cell] = self._value if self._value[:1] == "#" else "#VALUE!"
        elif not self._value and kind not in ("inlineStr", "str"):
            self.survey.errors[cell] = UNCALCULATED
        elif code := self._padded_styles.get(self._cell.get("s", "0")):
            self.survey.padded[cell] = code


@cache
def _local(tag: str) -> str:
    return tag.rpartition(":")[2]


@cache
def _position(letters: str) -> int:
    return sum((int(letter, 36) - 9) * 26**at for at, letter in enumerate(letters[::-1])) - 1
