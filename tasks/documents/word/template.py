"""A template: a Word file whose placeholders are checked, then filled in one pass."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from copy import deepcopy
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile
from zlib import error as ZlibError  # noqa: N812

import docx
from docx.document import Document
from docx.opc.exceptions import OpcError
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.parts.hdrftr import FooterPart, HeaderPart
from lxml.etree import XMLSyntaxError

from krplan.errors import UsageError
from schemas.source import Source
from schemas.strict import did_you_mean
from tasks.documents.blocks import Block
from tasks.documents.view import View
from tasks.documents.word.markup import Markup
from tasks.documents.word.placeholders import Placeholder, find_placeholders
from tasks.documents.wording import printable, shortened

Content = str | Sequence[Block]

_UNPACKED_LIMIT = 100 * 2**20
_A4_TEXT_WIDTH = 9355  # twips


class Template:
    """`values` may stand anywhere. `own_values` and `blocks` are for the body only."""

    def __init__(
        self,
        source: Source,
        view: View,
        values: Mapping[str, str],
        *,
        own_values: Collection[str] = (),
        blocks: Collection[str],
        numbered: bool = False,
    ) -> None:
        self._document = _open(source)
        self._view = view
        self._values = values
        self._body = self._document.element.body
        names = {*values, *own_values, *blocks}
        in_margins = [each for part in self._margins() for each in _meant(part, names)]
        in_body = list(_meant(self._body, names))
        problems = [
            *(_fault(each, names, blocks, allowed=names) for each in in_body),
            *(_fault(each, names, blocks, allowed=values) for each in in_margins),
        ]
        if any(problems):
            lines = (f"{source.name}: {problem}" for problem in dict.fromkeys(problems) if problem)
            raise UsageError("\n".join(lines))
        self.used = {each.name for each in in_body + in_margins}
        self._markup = Markup(self._document, view.words, numbered=numbered)
        for placeholder in in_margins:
            placeholder.replace_with(values[placeholder.name])
        self._pattern = deepcopy(self._body)
        self._document.element.body.clear_content()

    def add_copy(self, content_of: Callable[[str], Content]) -> None:
        """Add the template's body, filled in, on a new page."""
        body = deepcopy(self._pattern)
        # All are found before any is replaced, so that no value is ever read as a placeholder.
        for placeholder in [each for each in find_placeholders(body) if each.is_well_formed]:
            name = placeholder.name
            content = self._values[name] if name in self._values else content_of(name)
            if isinstance(content, str):
                placeholder.replace_with(content)
            else:
                self._put_blocks(placeholder, content)
        elements = [element for element in body if element.tag != qn("w:sectPr")]
        if any(element.tag != qn("w:sectPr") for element in self._body):
            _start_on_new_page(elements)
        self._append(elements)

    def add_blocks(self, blocks: Iterable[Block]) -> None:
        self._append(self._markup.elements(blocks, _A4_TEXT_WIDTH))

    def save(self, path: Path, title: str) -> None:
        plan = self._view.plan
        if not self.used & {"stamp", "run_id"}:
            self._stamp_footers()
        _renumber(self._body)
        properties = self._document.core_properties
        properties.title, properties.subject = title, plan.run_id
        properties.author = properties.last_modified_by = shortened(printable(plan.made_by), 255)
        properties.created = properties.modified = plan.made_at
        self._document.save(str(path))

    def _margins(self) -> list[Any]:
        parts = self._document.part.package.iter_parts()
        return [part.element for part in parts if isinstance(part, HeaderPart | FooterPart)]

    def _put_blocks(self, placeholder: Placeholder, blocks: Sequence[Block]) -> None:
        paragraph = placeholder.paragraph
        elements = self._markup.elements(blocks, _room(paragraph))
        placeholder.replace_with("")
        if paragraph.xpath("w:pPr/w:pageBreakBefore"):
            if elements:
                _start_on_new_page(elements)
            paragraph.pPr.pageBreakBefore_val = None
        if paragraph.xpath("w:pPr/w:keepNext") and elements and elements[-1].tag == qn("w:p"):
            elements[-1].get_or_add_pPr().keepNext_val = paragraph.pPr.keepNext_val
        for element in elements:
            paragraph.addprevious(element)
        holds_more = paragraph.xpath(".//w:sectPr | .//w:br | .//w:drawing | .//w:pict")
        if not holds_more and (elements or paragraph.getparent().tag == qn("w:body")):
            paragraph.getparent().remove(paragraph)

    def _append(self, elements: Iterable[Any]) -> None:
        last = self._body.get_or_add_sectPr()
        for element in elements:
            last.addprevious(element)

    def _stamp_footers(self) -> None:
        stamp = (
            f"<w:ftr {nsdecls('w')}>{self._markup.paragraph(self._view.stamp, 'footer')}</w:ftr>"
        )
        for index, section in enumerate(self._document.sections):
            footers = [section.footer]
            if section.different_first_page_header_footer:
                footers.append(section.first_page_footer)
            for footer in footers:
                if index == 0 or not footer.is_linked_to_previous:
                    footer.part.element.extend(parse_xml(stamp))


def _open(source: Source) -> Document:
    try:
        with ZipFile(BytesIO(source.content)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > _UNPACKED_LIMIT:
                raise UsageError(
                    f"{source.name}: unpacks to more than {_UNPACKED_LIMIT >> 20} MB. "
                    "Make its pictures smaller."
                )
            notes = {"word/footnotes.xml", "word/endnotes.xml"}.intersection(archive.namelist())
            if any(any(_meant(parse_xml(archive.read(name)), ())) for name in notes):
                raise UsageError(
                    f"{source.name}: a footnote holds a placeholder. Move it into the text."
                )
        document = docx.Document(BytesIO(source.content))
        document.element.body.get_or_add_sectPr()
    except UsageError:
        raise
    except (
        AttributeError,
        BadZipFile,
        EOFError,
        KeyError,
        OpcError,
        RuntimeError,
        ValueError,
        XMLSyntaxError,
        ZlibError,
    ):
        raise UsageError(
            f"{source.name}: cannot be read as a Word document. Save it from Word as .docx, "
            "without a password, or delete it and run `krplan templates` for a fresh one."
        ) from None
    return document


def _meant(root: Any, names: Collection[str]) -> Iterator[Placeholder]:
    """Single braces around other words are ordinary text."""
    return (each for each in find_placeholders(root) if each.has_double_brace or each.name in names)


def _fault(
    placeholder: Placeholder, names: set[str], blocks: Collection[str], allowed: Collection[str]
) -> str | None:
    name, typed = placeholder.name, shortened(placeholder.match[0], 60)
    if not placeholder.is_well_formed:
        line = shortened(placeholder.match.string, 80)
        return f'a brace is missing or extra in "{line}". Write a placeholder as {{{{name}}}}.'
    if name not in names:
        return f"unknown placeholder {typed}; {did_you_mean(name, names)}"
    if name not in allowed:
        return f"{typed} cannot stand in a header or footer. Move it into the text."
    if name in blocks and not placeholder.stands_alone:
        return f"{typed} becomes whole paragraphs or a table. Give it a paragraph of its own."
    return None


def _room(paragraph: Any) -> int:
    """The width, in twips, of the cell or the section that holds the paragraph."""
    if cell := paragraph.xpath("ancestor::w:tc[1]/w:tcPr/w:tcW[@w:type='dxa']/@w:w"):
        return max(1000, int(float(cell[0])) - 220)
    section = paragraph.xpath("(.//w:sectPr | following::w:sectPr)[1]")[0]
    if section.page_width is None:
        return _A4_TEXT_WIDTH
    margins = (section.left_margin or 0) + (section.right_margin or 0)
    return max(1000, (section.page_width - margins) // 635)


def _start_on_new_page(elements: list[Any]) -> None:
    if not elements or elements[0].tag != qn("w:p"):
        line = '<w:pPr><w:spacing w:after="0" w:line="20" w:lineRule="exact"/></w:pPr>'
        elements.insert(0, parse_xml(f"<w:p {nsdecls('w')}>{line}</w:p>"))
    elements[0].get_or_add_pPr().pageBreakBefore_val = True


def _renumber(body: Any) -> None:
    """Copies of the body repeat ids, which Word reports as damage."""
    for number, picture in enumerate(body.iter(qn("wp:docPr")), 10_000):
        picture.set("id", str(number))
    seen = set()
    for mark in list(body.iter(qn("w:bookmarkStart"), qn("w:bookmarkEnd"))):
        if (key := (mark.tag, mark.get(qn("w:id")))) in seen:
            mark.getparent().remove(mark)
        seen.add(key)
