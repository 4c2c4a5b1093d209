"""A template: a Word file whose placeholders are checked, then filled in one pass."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from io import BytesIO
from typing import Any, BinaryIO
from zipfile import BadZipFile, ZipFile
from zlib import error as ZlibError  # noqa: N812

import docx
from docx.document import Document
from docx.opc.exceptions import OpcError
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, nsmap
from docx.parts.hdrftr import FooterPart, HeaderPart
from lxml.etree import XMLSyntaxError, cleanup_namespaces

from krplan.errors import UsageError
from krplan.messages import Message, joined
from schemas.source import Source
from schemas.strict import did_you_mean
from tasks.documents.office_package import copy_package
from tasks.documents.view import View
from tasks.documents.word.markup import Markup
from tasks.documents.word.pattern import A4_TEXT_WIDTH, PICTURE_ID, BlockSlot, Pattern
from tasks.documents.word.placeholders import Placeholder, find_placeholders
from tasks.texts.blocks import Block
from tasks.texts.wording import printable, safe, shortened

Content = str | Sequence[Block]

_UNPACKED_LIMIT = 100 * 2**20
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'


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
        names = {*values, *own_values, *blocks}
        in_margins = [each for part in self._margins() for each in _meant(part, names)]
        in_body = list(_meant(self._document.element.body, names))
        problems = [
            *(_fault(each, names, blocks, allowed=names) for each in in_body),
            *(_fault(each, names, blocks, allowed=values) for each in in_margins),
        ]
        if any(problems):
            lines = (
                Message("template.fault", file=source.name, fault=problem)
                for problem in dict.fromkeys(filter(None, problems))
            )
            raise UsageError(joined(lines, "\n"))
        self.used = {each.name for each in in_body + in_margins}
        self._markup = Markup(self._document, view.words, numbered=numbered)
        for placeholder in in_margins:
            placeholder.replace_with(values[placeholder.name])
        if not self.used & {"stamp", "run_id"}:
            self._stamp_footers()
        root = self._document.element
        # Blocks are written with the usual prefix, which a template need not use.
        cleanup_namespaces(root, {"w": nsmap["w"]}, ["w", *filter(None, root.nsmap)])
        self._first, self._further = (Pattern(root, blocks, repeated=r) for r in (False, True))
        self._xml: list[str] = []

    def add_copy(self, content_of: Callable[[str], Any]) -> None:
        """Add the template's body, filled in, on a new page.

        `content_of` gives the text of an own value, or the blocks of a block.
        """

        def xml_of(slot: str | BlockSlot) -> str:
            if isinstance(slot, BlockSlot):
                return slot.filled(self._markup.elements(content_of(slot.name), slot.width))
            if slot == PICTURE_ID:
                return str(next(self._markup.picture_ids))
            value = self._values[slot] if slot in self._values else content_of(slot)
            return safe(value)

        self._xml.append("".join((self._further if self._xml else self._first).filled(xml_of)))

    def add_blocks(self, blocks: Iterable[Block]) -> None:
        self._xml += self._markup.elements(blocks, A4_TEXT_WIDTH)

    def save(self, file: BinaryIO, title: str) -> None:
        plan = self._view.plan
        properties = self._document.core_properties
        properties.title, properties.subject = title, plan.run_id
        properties.author = properties.last_modified_by = shortened(printable(plan.made_by), 255)
        properties.created = properties.modified = plan.made_at
        unfilled = BytesIO()
        self._document.save(unfilled)
        filled = [_DECLARATION, self._first.before, *self._xml, self._first.after]
        copy_package(unfilled, file, {self._document.part.partname.membername: lambda _: filled})

    def _margins(self) -> list[Any]:
        parts = self._document.part.package.iter_parts()
        return [part.element for part in parts if isinstance(part, HeaderPart | FooterPart)]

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
                megabytes = _UNPACKED_LIMIT >> 20
                raise UsageError(Message("template.too_large", file=source.name, most=megabytes))
            notes = {"word/footnotes.xml", "word/endnotes.xml"}.intersection(archive.namelist())
            if any(any(_meant(parse_xml(archive.read(name)), ())) for name in notes):
                raise UsageError(Message("template.in_footnote", file=source.name))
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
        raise UsageError(Message("template.unreadable", file=source.name)) from None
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
        return Message("template.brace", line=line)
    if name not in names:
        return Message("template.unknown", typed=typed, hint=did_you_mean(name, names))
    if name not in allowed:
        return Message("template.in_margin", typed=typed)
    if name in blocks and not placeholder.stands_alone:
        return Message("template.not_alone", typed=typed)
    return None
