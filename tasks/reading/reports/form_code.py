"""The code above the table of a form from `collect`: a checksum of the rows as they were sent out.

It tells a form that came back untouched, in whichever format a spreadsheet has saved it.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256

from krplan.messages import Message
from tasks.reading.faults import InputError
from tasks.reading.records.blocks import Block
from tasks.reading.words import fold

_PREFIX, _LENGTH = "krplan-", 10
# Letters only, so that nothing in it can be taken for a year.
_LETTERS = "bcdfghjkmnpqrstx"
_CODE = re.compile(rf"{_PREFIX}[{_LETTERS}]{{{_LENGTH}}}")
_FRACTION = re.compile(r"-?\d*[.,]\d+(?:[eE][+-]?\d+)?")


def form_code(rows: Iterable[Sequence[str]]) -> str:
    """Sorting the rows, or adding an empty column, does not change it."""
    lines = sorted("\t".join(filter(None, map(_as_saved, row))) for row in rows)
    digest = sha256("\n".join(lines).encode()).digest()
    return _PREFIX + "".join(_LETTERS[byte % len(_LETTERS)] for byte in digest[:_LENGTH])


def unchanged_form(blocks: Sequence[Block]) -> Iterator[InputError]:
    for block in blocks:
        for line in block.title.lines:
            code = _CODE.search(" ".join(line.cells))
            if code and code[0] == form_code(row.cells for row in block.records):
                message = Message("collect.unchanged_form")
                yield InputError("form_unchanged", message, sheet=block.sheet.name, row=line.number)


def _as_saved(cell: str) -> str:
    """A fraction comes back with either decimal mark, and perhaps rounded."""
    cell = cell.strip()
    return f"{float(cell.replace(',', '.')):.5g}" if _FRACTION.fullmatch(cell) else fold(cell)
