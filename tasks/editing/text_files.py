"""Changing a CSV file. The rows that do not change keep their very bytes."""

import codecs
import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from io import StringIO

from tasks.editing.patch import Cells, Patch
from tasks.reading.files.decoding import CODE_PAGES
from tasks.reading.files.delimited import DECLARED_SEPARATOR

_MARKED = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}


def patched_text(text: str, separator: str, patch: Patch, width: int) -> str:
    """`width` is the number of columns that the table then has."""
    start = declared.end() if (declared := DECLARED_SEPARATOR.match(text)) else 0
    line_end = found[0] if (found := re.search(r"\r\n|\r|\n", text)) else "\n"
    lines = [text[:start]]
    for number, (raw, cells) in enumerate(_records(text[start:], separator), start=1):
        quotes_all = raw.rstrip("\r\n") == _line(cells, separator, quotes_all=True)
        if number in patch.changed:
            cells = _filled(cells, patch.changed[number], 0)
            raw = _line(cells, separator, quotes_all) + line_end
        if number not in patch.removed:
            lines.append(raw if raw.endswith(("\n", "\r")) else raw + line_end)
        for added in patch.added.get(number, ()):
            lines.append(_line(_filled([], added, width), separator, quotes_all) + line_end)
    return "".join(lines)


def encodings_of(new: str, old: str, content: bytes, named: str | None) -> Iterator[bytes]:
    """`new` encoded as `content` encodes `old`, if it can be; then in UTF-8, which Excel knows by
    its mark. `named` is the encoding that the settings give."""
    mark = next((each for each in _MARKED if content.startswith(each)), b"")
    # A file of ASCII alone is in no encoding yet.
    unmarked = [named or "ascii", "utf-8", "utf-16-le", "utf-16-be", *CODE_PAGES]
    for encoding in [_MARKED[mark]] if mark else unmarked:
        with suppress(UnicodeError):
            if content.startswith(mark + old.encode(encoding)):
                with suppress(UnicodeError):
                    yield mark + new.encode(encoding)
                break
    yield new.encode("utf-8-sig", errors="replace")


def _records(text: str, separator: str) -> Iterator[tuple[str, list[str]]]:
    """Each as it is written and as cells. One may take several lines."""
    lines = list(StringIO(text, newline=""))
    reader, done = csv.reader(lines, delimiter=separator, skipinitialspace=True), 0
    for cells in reader:
        yield "".join(lines[done : reader.line_num]), cells
        done = reader.line_num


def _filled(cells: list[str], changes: Cells, width: int) -> list[str]:
    width = max(width, len(cells), max(changes, default=0) + 1)
    return [changes.get(at, cells[at] if at < len(cells) else "") for at in range(width)]


def _line(cells: list[str], separator: str, quotes_all: bool) -> str:
    line = StringIO()
    writer = csv.writer(
        line, delimiter=separator, quoting=csv.QUOTE_ALL if quotes_all else csv.QUOTE_MINIMAL
    )
    writer.writerow(cells)
    return line.getvalue().removesuffix("\r\n")
