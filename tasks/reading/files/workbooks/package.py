"""The parts of an xlsx package, found as [ECMA-376] says: by their relationships, not by name."""

import re
from io import BytesIO
from posixpath import dirname, join, normpath, split
from shutil import copyfileobj
from typing import IO
from xml.sax.saxutils import quoteattr
from zipfile import ZipFile

from tasks.reading.files.workbooks.survey import Attributes, local_name, walk_xml

_WORKBOOK = "xl/workbook.xml"
_SHARED = {"sharedStrings": "xl/sharedstrings.xml", "styles": "xl/styles.xml"}
_MODULE = re.compile(rb"""<(?:\w+:)?sheet\s[^<>]*:id=["']{2}[^<>]*(?:/>|>\s*</(?:\w+:)?sheet>)""")
_RELATIONSHIPS = "http://schemas.openxmlformats.org/package/2006/relationships"


class Package:
    """Writers differ in the case and the slashes of the parts' names, so `_key` leaves both out."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._names = {_key(name): name for name in archive.namelist()}
        main = (part for kind, part in self._links("").values() if kind == "officeDocument")
        self.workbook = next(main, _WORKBOOK)
        # The kind and the part of each of the workbook's relationships, by id.
        self.links = self._links(self.workbook)
        self.shared = _SHARED | {kind: at for kind, at in self.links.values() if kind in _SHARED}

    def has(self, part: str) -> bool:
        return part in self._names

    @property
    def is_workbook(self) -> bool:
        is_xml = self.workbook.endswith(".xml")
        return is_xml and any(kind.endswith("sheet") for kind, _ in self.links.values())

    @property
    def is_standard(self) -> bool:
        """Whether every sheet has a part, under the name by which calamine looks for it."""
        has_slashes = not any("\\" in name or name[0] == "/" for name in self._names.values())
        is_named = has_slashes and self.workbook == _WORKBOOK and self.shared == _SHARED
        sheets = (each for tag, each in self.elements(self.workbook) if tag == "sheet")
        return is_named and all(map(link_of, sheets))

    def stored_name(self, part: str) -> str:
        return self._names[part]

    def open(self, part: str) -> IO[bytes]:
        return self._archive.open(self._names[part])

    def elements(self, part: str) -> list[tuple[str, Attributes]]:
        found: list[tuple[str, Attributes]] = []
        if self.has(part):
            with self.open(part) as file:
                walk_xml(file, lambda tag, attributes: found.append((local_name(tag), attributes)))
        return found

    def standardised(self) -> bytes:
        """The same workbook in a new archive, with the usual names and no sheet without a part."""
        parts = {_WORKBOOK: self.workbook}
        parts |= {f"xl/{kind}.xml": part for kind, part in self.shared.items() if self.has(part)}
        links = ""
        for number, (id_, (kind, part)) in enumerate(self.links.items()):
            if kind.endswith("sheet"):
                target = f"{kind}s/sheet{number}.xml"
                parts[f"xl/{target}"] = part
                links += _link(id_, kind, target)
        content = BytesIO()
        with ZipFile(content, "w") as archive:
            main = _link("rId1", "officeDocument", _WORKBOOK)
            for name, body in (("_rels/.rels", main), ("xl/_rels/workbook.xml.rels", links)):
                xml = f'<Relationships xmlns="{_RELATIONSHIPS}">{body}</Relationships>'
                archive.writestr(name, xml)
            for name, part in parts.items():
                with self.open(part) as old, archive.open(name, "w") as new:
                    if name == _WORKBOOK:
                        new.write(_MODULE.sub(b"", old.read()))
                    else:
                        copyfileobj(old, new)
        return content.getvalue()

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        folder, name = split(part)
        return {
            link["Id"]: (split(link.get("Type", ""))[1], _resolved(part, link["Target"]))
            for tag, link in self.elements(join(folder, "_rels", f"{name}.rels"))
            if tag == "Relationship"
        }


def link_of(sheet: Attributes) -> str:
    """The id of a sheet's relationship. Excel lists an old macro module as a sheet without one."""
    return next((value for key, value in sheet.items() if key.endswith(":id")), "")


def _key(name: str) -> str:
    return normpath(name.replace("\\", "/").lower()).lstrip("/")


def _resolved(part: str, target: str) -> str:
    return _key(join(dirname(part), target.replace("\\", "/")))


def _link(id_: str, kind: str, target: str) -> str:
    kind = f"http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}"
    return f"<Relationship Id={quoteattr(id_)} Type={quoteattr(kind)} Target={quoteattr(target)}/>"
