"""A template's body as XML text with slots, so that filling it is only joining strings.

Moving a table of a thousand rows between XML trees takes lxml seconds.
"""

import re
from collections.abc import Callable, Collection, Iterator
from copy import deepcopy
from dataclasses import dataclass
from typing import Any
from uuid import uuid4

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from lxml.etree import Comment, tostring

from tasks.documents.word.placeholders import Placeholder, find_placeholders

A4_TEXT_WIDTH = 9355  # twips
# A value that each picture gets anew, since Word reports a repeated id as damage.
PICTURE_ID = "#picture"
_MARK = uuid4().hex
_SLOT = re.compile(f"(?:<!--)?{_MARK}(\\d+){_MARK}(?:-->)?")
_PAGE_BREAK = (
    f"<w:p {nsdecls('w')}><w:pPr><w:pageBreakBefore/>"
    '<w:spacing w:after="0" w:line="20" w:lineRule="exact"/></w:pPr></w:p>'
)


@dataclass(frozen=True)
class BlockSlot:
    """Where a placeholder's paragraph stood, with what its blocks take over from it."""

    name: str
    width: int
    starts_page: bool
    keeps_with_next: bool
    # A table's cell must keep a paragraph.
    if_empty: str

    def filled(self, elements: list[str]) -> str:
        if not elements:
            return self.if_empty
        if self.keeps_with_next:
            elements[-1] = _with_property(elements[-1], "keepNext")
        if self.starts_page and elements[0].startswith("<w:p>"):
            elements[0] = _with_property(elements[0], "pageBreakBefore")
        elif self.starts_page:
            elements.insert(0, _PAGE_BREAK)
        return "".join(elements)


class Pattern:
    """`before` and `after` are the document's XML around its body."""

    def __init__(self, document: Any, blocks: Collection[str], *, repeated: bool) -> None:
        document = deepcopy(document)
        body = document.body
        self._slots: list[str | BlockSlot] = []
        # All are found before any is replaced, so that no value is ever read as a placeholder.
        found = [each for each in find_placeholders(body) if each.is_well_formed]
        if repeated:
            _prepare_repeat(body, [each.paragraph for each in found if each.name in blocks])
        for picture in body.iter(qn("wp:docPr")):
            picture.set("id", self._mark(PICTURE_ID))
        for placeholder in found:
            if placeholder.name in blocks:
                self._mark_blocks(placeholder)
            else:
                placeholder.replace_with(self._mark(placeholder.name))
        body.insert(0, Comment(_MARK))
        body.sectPr.addprevious(Comment(_MARK))
        self.before, text, self.after = tostring(document, encoding=str).split(f"<!--{_MARK}-->")
        self._pieces = _SLOT.split(text)

    def filled(self, xml_of: Callable[[str | BlockSlot], str]) -> Iterator[str]:
        """`xml_of` is given the name of each value, and the slot of each block."""
        for at, piece in enumerate(self._pieces):
            yield xml_of(self._slots[int(piece)]) if at % 2 else piece

    def _mark(self, slot: str | BlockSlot) -> str:
        self._slots.append(slot)
        return f"{_MARK}{len(self._slots) - 1}{_MARK}"

    def _mark_blocks(self, placeholder: Placeholder) -> None:
        paragraph = placeholder.paragraph
        placeholder.replace_with("")
        layout = paragraph.get_or_add_pPr()
        starts_page, layout.pageBreakBefore_val = bool(layout.pageBreakBefore_val), None
        stays = paragraph.xpath(".//w:sectPr | .//w:br | .//w:drawing | .//w:pict")
        needed = not stays and paragraph.getparent().tag != qn("w:body")
        slot = BlockSlot(
            placeholder.name,
            _room(paragraph),
            starts_page,
            keeps_with_next=bool(layout.keepNext_val),
            if_empty=tostring(paragraph, encoding=str, with_tail=False) if needed else "",
        )
        paragraph.addprevious(Comment(self._mark(slot)))
        if not stays:
            paragraph.getparent().remove(paragraph)


def _prepare_repeat(body: Any, block_paragraphs: list[Any]) -> None:
    """A further copy starts on a new page, and must not repeat the bookmarks."""
    for mark in list(body.iter(qn("w:bookmarkStart"), qn("w:bookmarkEnd"))):
        mark.getparent().remove(mark)
    if body[0].tag == qn("w:p") and body[0] not in block_paragraphs:
        body[0].get_or_add_pPr().pageBreakBefore_val = True
    else:
        body.insert(0, parse_xml(_PAGE_BREAK))


def _with_property(paragraph: str, name: str) -> str:
    (element,) = parse_xml(f"<w:body {nsdecls('w')}>{paragraph}</w:body>")
    setattr(element.get_or_add_pPr(), f"{name}_val", True)
    return tostring(element, encoding=str)


def _room(paragraph: Any) -> int:
    """The width, in twips, of the cell or the section that holds the paragraph."""
    if cell := paragraph.xpath("ancestor::w:tc[1]/w:tcPr/w:tcW[@w:type='dxa']/@w:w"):
        return max(1000, int(float(cell[0])) - 220)
    section = paragraph.xpath("(.//w:sectPr | following::w:sectPr)[1]")[0]
    if section.page_width is None:
        return A4_TEXT_WIDTH
    margins = (section.left_margin or 0) + (section.right_margin or 0)
    return max(1000, (section.page_width - margins) // 635)
