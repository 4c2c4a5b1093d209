"""The built-in templates. They are filled exactly as a user's own would be."""

from collections.abc import Iterator
from functools import cache
from io import BytesIO

import docx
from docx.document import Document
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm

from schemas.vocabulary import Language
from tasks.documents.word.styles import ensure_styles
from tasks.texts.wording import Wording

_BASIC_STYLES = ("Normal", "DefaultParagraphFont", "TableNormal", "NoList")
_LOCALES = {"en": "en-GB", "ru": "ru-RU"}

Line = tuple[str | None, str]


def built_in_template(name: str, language: Language) -> bytes:
    """`name` is `note.docx` or `cards.docx`."""
    document = docx.Document(BytesIO(_blank_document(language)))
    styles = ensure_styles(document)
    lines = _note if name == "note.docx" else _card
    for style, text in lines(Wording(language)):
        paragraph = document.add_paragraph(text)
        paragraph._p.style = styles[style] if style else None
        if text == "{{details}}":
            paragraph.paragraph_format.page_break_before = True
    # A signature alone on a page signs nothing.
    document.paragraphs[-1].paragraph_format.keep_with_next = True
    signature = document.add_paragraph(Wording(language)("signature")).paragraph_format
    signature.space_before, signature.space_after = Mm(9), 0
    if name == "note.docx":
        for annex in ("{{annex}}", "{{studies}}"):
            document.add_paragraph(annex).paragraph_format.page_break_before = True
    _add_footer(document, styles["footer"])
    return _saved(document)


def _saved(document: Document) -> bytes:
    content = BytesIO()
    document.save(content)
    return content.getvalue()


def _note(words: Wording) -> Iterator[Line]:
    yield "Title", words("note.title")
    yield "Subtitle", "{{subtitle}}"
    yield None, "{{waivers}}"
    yield None, "{{decision}}"
    yield None, "{{details}}"


def _card(words: Wording) -> Iterator[Line]:
    yield "Title", words("card.title", number="{{number}}")
    yield "Subtitle", "{{equipment_type}}: {{work}}, {{years}}"
    names = "waivers facts table.forecast table.variants table.schedule units notes"
    for name in names.split():
        yield None, "{{" + name + "}}"


@cache
def _blank_document(language: Language) -> bytes:
    """python-docx's empty document, on A4 and rid of its hundreds of styles."""
    document = docx.Document()
    styles = document.styles.element
    for style in styles.style_lst:
        if style.styleId not in _BASIC_STYLES:
            styles.remove(style)
    defaults = (
        f'<w:docDefaults {nsdecls("w")}><w:rPrDefault><w:rPr><w:rFonts w:ascii="Arial" '
        'w:hAnsi="Arial" w:cs="Arial"/><w:sz w:val="20"/>'
        f'<w:lang w:val="{_LOCALES[language]}"/></w:rPr></w:rPrDefault><w:pPrDefault><w:pPr>'
        '<w:spacing w:after="120" w:line="264" w:lineRule="auto"/></w:pPr></w:pPrDefault>'
        "</w:docDefaults>"
    )
    styles.replace(styles.find(qn("w:docDefaults")), parse_xml(defaults))
    for owner in (document.part, document.part.package):
        for key, relation in list(owner.rels.items()):
            if relation.reltype.endswith(
                ("stylesWithEffects", "thumbnail", "numbering", "customXml")
            ):
                del owner.rels[key]
    for mode in document.settings.element.xpath(".//*[@w:name='compatibilityMode']"):
        mode.set(qn("w:val"), "15")
    document.core_properties.author, document.core_properties.comments = "krplan", ""
    section = document.sections[0]
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin, section.right_margin = Mm(25), Mm(15)
    section.top_margin, section.bottom_margin = Mm(18), Mm(20)
    return _saved(document)


def _add_footer(document: Document, style: str) -> None:
    footer = document.sections[0].footer.part.element
    footer.replace(
        footer[0],
        parse_xml(
            f'<w:p {nsdecls("w")}><w:pPr><w:pStyle w:val="{style}"/>'
            '<w:tabs><w:tab w:val="right" w:pos="9638"/></w:tabs></w:pPr>'
            "<w:r><w:t>{{stamp}}</w:t><w:tab/></w:r>"
            '<w:fldSimple w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple></w:p>'
        ),
    )
