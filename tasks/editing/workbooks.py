"""Changing the cells of an xlsx workbook in its XML, so that all else in it stays as it is.

A library that loads and saves the whole workbook would drop the charts and the formulas' results.
"""

import re
from collections.abc import Iterator, Mapping
from copy import deepcopy
from io import BytesIO
from posixpath import join, split
from typing import Any
from zipfile import ZipFile

from lxml import etree

from krplan.messages import Message
from tasks.editing.formulas import Formulas, address, place_of
from tasks.editing.patch import Cells, Patch, UnsavableError
from tasks.reading.files.workbooks.package import Package

Element = Any

# "1,234" could be either of two numbers, and 007 is an id.
_NUMBER = re.compile(r"(?:0|[1-9]\d{0,12})(?:\.\d{1,10}|,(?!\d{3}$)\d{1,10})?", re.ASCII)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_KEEP_SPACES = {"{http://www.w3.org/XML/1998/namespace}space": "preserve"}
# These name rows by number, and would be left pointing at other items.
_TIED_TO_ROWS = ("{*}mergeCell", "{*}hyperlink", "{*}legacyDrawing", "{*}drawing", "{*}tablePart")


def patched_workbook(content: bytes, patches: Mapping[Any, Patch], *, as_text: bool) -> bytes:
    """`patches` are by sheet. With `as_text` no cell is stored as a number."""
    with ZipFile(BytesIO(content)) as archive:
        package, trees = Package(archive), {}

        def tree(part: str) -> Element:
            if part not in trees:
                with package.open(part) as file:
                    trees[part] = etree.parse(file, etree.XMLParser(resolve_entities=False))
            return trees[part].getroot()

        sheets = {name: _Sheet(tree(part)) for name, part in _sheet_parts(package)}
        formulas = Formulas({name: sheet.formulas() for name, sheet in sheets.items()})
        for name, patch in patches.items():
            try:
                formulas.require_unaffected(name, patches)
                sheets[name].apply(patch, set() if as_text else patch.figures, bool(formulas))
            except UnsavableError as refusal:
                refusal.sheet = name
                raise
        dropped = _recalculate_on_opening(package, tree) if formulas else set()
        written = BytesIO()
        changed = {package.stored_name(part): each for part, each in trees.items()}
        with ZipFile(written, "w") as copy:
            for member in archive.infolist():
                if member.filename in changed:
                    options = {"xml_declaration": True, "encoding": "UTF-8", "standalone": True}
                    copy.writestr(member, etree.tostring(changed[member.filename], **options))
                elif member.filename not in dropped:
                    copy.writestr(member, archive.read(member))
    return written.getvalue()


def _sheet_parts(package: Package) -> Iterator[tuple[str, str]]:
    for tag, sheet in package.elements(package.workbook):
        if tag == "sheet":
            kind, part = package.links[next(v for k, v in sheet.items() if k.endswith(":id"))]
            if kind == "worksheet":
                yield sheet["name"], part


def _recalculate_on_opening(package: Package, tree: Any) -> set[str]:
    """Gives the parts to leave out: Excel calls a list of formulas that is out of date damaged."""
    for options in tree(package.workbook).iter("{*}calcPr"):
        options.set("fullCalcOnLoad", "1")
    chains = {part for kind, part in package.links.values() if kind == "calcChain"}
    folder, name = split(package.workbook)
    for listing in ("[content_types].xml", join(folder, "_rels", f"{name}.rels")) if chains else ():
        for entry in list(tree(listing)):
            if "calcChain" in entry.get("Type", entry.get("ContentType", "")):
                entry.getparent().remove(entry)
    return {package.stored_name(part) for part in chains if package.has(part)}


class _Sheet:
    def __init__(self, root: Element) -> None:
        self._root, self._data = root, root.find("{*}sheetData")
        self._rows: dict[int, Element] = {}
        number = 0
        for row in self._data.iterfind("{*}row"):
            # A row or a cell without an address follows the one before it.
            number, position = int(row.get("r", number + 1)), -1
            self._rows[number] = row
            row.set("r", str(number))
            for cell in row.iterfind("{*}c"):
                position = place_of(cell.get("r"))[1] if cell.get("r") else position + 1
                cell.set("r", address(number, position))

    def formulas(self) -> list[Element]:
        return self._data.findall("{*}row/{*}c/{*}f")

    def apply(self, patch: Patch, figures: set[int], has_formulas: bool) -> None:
        for number, cells in patch.changed.items():
            self._fill(number, cells, figures)
        is_tied = has_formulas or next(self._root.iter(*_TIED_TO_ROWS), None) is not None
        if is_tied:
            self._in_place(patch, figures)
        elif patch.removed or patch.added:
            self._shifting(patch, figures)
        self._data[:] = [row for _, row in sorted(self._rows.items())]
        # The extent is only a hint, and some readers would stop at a wrong one.
        for hint in self._root.findall("{*}dimension"):
            self._root.remove(hint)

    def _shifting(self, patch: Patch, figures: set[int]) -> None:
        """Rows close up and make room, as they do in a spreadsheet."""
        old, self._rows, shift = self._rows, {}, 0
        for number in sorted({*old, *patch.added}):
            if number in patch.removed:
                shift -= 1
            elif number in old:
                self._place(old[number], number + shift)
            for cells in patch.added.get(number, ()):
                shift += 1
                self._add(number + shift, cells, figures, old.get(number), patch.is_record(number))

    def _in_place(self, patch: Patch, figures: set[int]) -> None:
        """No row moves: a removed one is emptied, and a new one takes the next empty row."""
        for number in patch.removed:
            for cell in self._rows[number].iterfind("{*}c"):
                if cell.find("{*}f[@ref]") is not None:  # other cells take their formula from it
                    raise _formula_in(cell)
                _put(cell, "", is_figure=False)
        for after, rows in sorted(patch.added.items()):
            number = after
            for cells in rows:
                while self._is_filled(number := number + 1):
                    continue
                self._add(number, cells, figures, self._rows.get(after), patch.is_record(after))

    def _is_filled(self, number: int) -> bool:
        return number in self._rows and any(len(cell) for cell in self._rows[number])

    def _place(self, row: Element, number: int) -> None:
        self._rows[number] = row
        row.set("r", str(number))
        for cell in row.iterfind("{*}c"):
            cell.set("r", address(number, place_of(cell.get("r"))[1]))

    def _add(
        self, number: int, cells: Cells, figures: set[int], above: Element, looks_alike: bool
    ) -> None:
        if number not in self._rows and looks_alike:
            self._place(row := deepcopy(above), number)
            for cell in row.iterfind("{*}c"):
                _put(cell, "", is_figure=False)
        self._fill(number, cells, figures)

    def _fill(self, number: int, cells: Cells, figures: set[int]) -> None:
        if number not in self._rows:
            self._rows[number] = _child(self._data, "row", r=str(number))
        row = self._rows[number]
        row.attrib.pop("spans", None)
        present = {place_of(cell.get("r"))[1]: cell for cell in row.iterfind("{*}c")}
        for position, text in cells.items():
            if position not in present:
                present[position] = _child(row, "c", r=address(number, position))
            if present[position].find("{*}f") is not None:
                raise _formula_in(present[position])
            _put(present[position], text, is_figure=position in figures)
        row[:] = [*(cell for _, cell in sorted(present.items())), *row.findall("{*}extLst")]


def _put(cell: Element, text: str, *, is_figure: bool) -> None:
    """The cell keeps its look."""
    cell[:] = []
    cell.attrib.pop("t", None)
    if is_figure and _NUMBER.fullmatch(text):
        _child(cell, "v").text = text.replace(",", ".")
    elif text:
        cell.set("t", "inlineStr")
        _child(_child(cell, "is"), "t", **_KEEP_SPACES).text = _NOT_IN_XML.sub(" ", text)


def _child(parent: Element, name: str, **attributes: str) -> Element:
    return etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, name), attributes)


def _formula_in(cell: Element) -> UnsavableError:
    return UnsavableError(Message("editing.formula", cell=cell.get("r")), *place_of(cell.get("r")))
