"""The finished files as other programs read them."""

import re
from functools import cache

import docx
import lxml.html
from docx.oxml.ns import qn
from python_calamine import CalamineWorkbook

FILES = ("plan.xlsx", "note.docx", "cards.docx", "report.html")


@cache
def sheets(path):
    with CalamineWorkbook.from_path(path) as book:
        return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def word_text(element):
    pieces = element.iter(qn("w:t"), qn("w:tab"))
    return "".join(piece.text or " " * (piece.tag == qn("w:tab")) for piece in pieces)


@cache
def tables(path):
    """Each table of a Word file or page, as its title and its rows of text."""
    if path.suffix == ".html":
        return [
            (table.get("aria-label"), [[cell.text_content() for cell in row] for row in rows])
            for table in lxml.html.parse(path).xpath("//table[@aria-label]")
            if (rows := table.xpath(".//tr"))
        ]
    return [
        (word_text(table.getprevious()), [list(map(word_text, row.tc_lst)) for row in table.tr_lst])
        for table in docx.Document(path).element.body.tbl_lst
    ]


def titled(path, title):
    return [rows for found, rows in tables(path) if title in found]


@cache
def texts(path):
    """Every cell and paragraph that a reader sees."""
    if path.suffix == ".xlsx":
        rows = (row for sheet in sheets(path).values() for row in sheet)
        return [cell for row in rows for cell in row if isinstance(cell, str) and cell]
    if path.suffix == ".html":
        return lxml.html.parse(path).xpath("//body//text()[not(parent::script)]")
    document = docx.Document(path)
    parts = [document.element, *(section.footer.part.element for section in document.sections)]
    return [word_text(paragraph) for part in parts for paragraph in part.iter(qn("w:p"))]


def cents(shown):
    """An amount in a worksheet, or as either language writes it."""
    if isinstance(shown, float):
        return round(100 * shown)
    assert re.fullmatch(r"\d{1,3}([,\xa0]\d{3})*[.,]\d\d", shown), shown
    return int(re.sub(r"\D", "", shown))
