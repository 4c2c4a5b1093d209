"""A survey of an xlsx workbook: its sheets' extents, error cells and telling number formats."""

from functools import cache

from tasks.reading.files.workbooks.number_formats import adds_meaning
from tasks.reading.files.workbooks.package import Package, link_of
from tasks.reading.files.workbooks.survey import (
    UNCALCULATED,
    Attributes,
    Survey,
    local_name,
    walk_xml,
)

_TRUE, _FALSE = ("1", "true"), ("0", "false")


def survey_xlsx(package: Package) -> dict[int, Survey]:
    elements = package.elements(package.workbook)
    options = {
        key: value for tag, each in elements if tag[-2:] == "Pr" for key, value in each.items()
    }
    # A program that cannot calculate stores a stand-in, and asks the spreadsheet to do it.
    stand_ins = options.get("fullCalcOnLoad") in _TRUE or options.get("calcCompleted") in _FALSE
    formats = _number_formats(package)
    surveys = {}
    sheets = (each for tag, each in elements if tag == "sheet" and link_of(each))
    for index, sheet in enumerate(sheets):
        _, part = package.links[link_of(sheet)]
        survey = Survey(sheet["name"], counts_from_1904=options.get("date1904") in _TRUE)
        walk = _SheetWalk(survey, formats, stand_ins)
        with package.open(part) as file:
            walk_xml(file, walk.start, walk.end, walk.text)
        surveys[index] = survey
    return surveys


def _number_formats(package: Package) -> dict[str, str]:
    codes: dict[str, str] = {}
    format_ids: list[str] = []
    in_cell_styles = False
    for tag, attributes in package.elements(package.shared["styles"]):
        if tag == "numFmt":
            codes.setdefault(attributes["numFmtId"], attributes.get("formatCode", ""))
        elif tag in ("cellXfs", "cellStyleXfs"):
            in_cell_styles = tag == "cellXfs"
        elif tag == "xf" and in_cell_styles:
            format_ids.append(attributes.get("numFmtId", ""))
    styles = ((str(style), codes.get(id_, "")) for style, id_ in enumerate(format_ids))
    return {style: code for style, code in styles if adds_meaning(code)}


class _SheetWalk:
    def __init__(self, survey: Survey, styles: dict[str, str], stand_ins: bool) -> None:
        self.survey = survey
        self._stand_ins = stand_ins
        self._styles = styles
        self._row = self._column = -1
        self._cell: Attributes = {}
        self._inside = ""
        self._value = ""
        self._has_formula = self._has_result = False

    def start(self, tag: str, attributes: Attributes) -> None:
        self._inside = tag = local_name(tag)
        if tag == "c":
            self._cell, self._value = attributes, ""
            self._has_formula = self._has_result = False
            # A cell or a row without an address follows the one before it.
            if address := attributes.get("r"):
                letters = address.rstrip("0123456789")
                self._row, self._column = int(address[len(letters) :]) - 1, _position(letters)
            else:
                self._column += 1
        elif tag == "f":
            self._has_formula = True
        elif tag in ("v", "t"):
            self._has_result = True
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1

    def text(self, text: str) -> None:
        if self._inside in ("v", "t"):
            self._value = text

    def end(self, tag: str) -> None:
        self._inside = ""
        if local_name(tag) != "c":
            return
        kind = self._cell.get("t")
        if not (self._value or self._has_formula or kind in ("inlineStr", "str", "e")):
            return
        cell = self._row, self._column
        self.survey.note(*cell)
        if kind == "e":
            self.survey.errors[cell] = self._value if self._value[:1] == "#" else "#VALUE!"
        elif self._has_formula and self._is_uncalculated(kind):
            self.survey.errors[cell] = UNCALCULATED
        elif code := self._styles.get(self._cell.get("s", "0")):
            self.survey.formats[cell] = code

    def _is_uncalculated(self, kind: str | None) -> bool:
        if self._stand_ins and self._value in ("", "0"):
            return True
        return not (self._value or (self._has_result and kind in ("inlineStr", "str")))


@cache
def _position(letters: str) -> int:
    return sum((int(letter, 36) - 9) * 26**at for at, letter in enumerate(letters[::-1])) - 1
