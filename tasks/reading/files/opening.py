"""A file of any supported format, as sheets."""

import re
from pathlib import PurePosixPath

from krplan.messages import Message
from schemas.source import Source
from tasks.reading.faults import too_large, unreadable_file
from tasks.reading.files.archives import is_archive, members
from tasks.reading.files.decoding import decode
from tasks.reading.files.delimited import read_delimited
from tasks.reading.formats import (
    COMPOUND,
    MARKUP,
    MAX_FILE_BYTES,
    SUFFIXES,
    ZIP,
    is_workbook_or_page,
    lines_in,
)
from tasks.reading.headings.layouts import Layout
from tasks.reading.sheet import Sheet, check_extent

_DOCUMENT = re.compile(r"\s*(?:%PDF|\{\\rtf)")


def text_of(source: Source, encoding: str | None) -> str | None:
    """The file's text, or None if it is a workbook or a web page."""
    suffix = PurePosixPath(source.name).suffix.lower()
    if is_archive(source.name):
        # Only a faulty archive is left packed, and listing it raises its fault.
        members(source)
    if suffix not in SUFFIXES:
        raise unreadable_file(Message("reading.file.suffix", suffix=suffix))
    if len(source.content) > MAX_FILE_BYTES:
        raise too_large(Message("reading.file.too_large", most=MAX_FILE_BYTES // 2**20))
    if is_workbook_or_page(source.content):
        return None
    # Before decoding, so that many files of nothing but line ends are not all held as text.
    check_extent(lines_in(source.content), 1)
    text = decode(source.content, encoding)
    if _DOCUMENT.match(text):
        raise unreadable_file(Message("reading.file.document"))
    return None if MARKUP.match(text) else text


def read_sheets(source: Source, layout: Layout) -> list[Sheet]:
    text = text_of(source, layout.given.encoding)
    if text is not None:
        return [read_delimited(text, layout)]
    # Imported late: most projects have only CSV.
    from tasks.reading.files.markup import read_markup
    from tasks.reading.files.workbooks import read_compound, read_zipped

    if not source.content.startswith((ZIP, COMPOUND)):
        return read_markup(source.content, layout.given.encoding)
    return (read_zipped if source.content.startswith(ZIP) else read_compound)(source.content)
