"""Rows of a text file with a separator too many or too few, which moves the cells after it."""

from collections.abc import Iterator

from krplan.messages import Message
from tasks.reading.faults import InputError
from tasks.reading.headings.headers import Header
from tasks.reading.sheet import Row


def without_shifted(
    records: list[Row], header: Header, separator: str
) -> tuple[list[Row], list[InputError]]:
    width = len(header.labels)
    widths = {len(row.cells) for row in records}
    if widths <= {width}:
        return records, []
    # Some programs end every row with a separator.
    usual = max(width, min(widths))
    kept, faults = [], []
    for row in records:
        if len(row.cells) <= usual and not "".join(row.cells[width:]).strip():
            kept.append(row)
            continue
        message = Message(
            "reading.row.too_wide", cells=len(row.cells), width=width, separator=repr(separator)
        )
        faults.append(InputError("shifted_row", message, row=row.number))
    return kept, [*faults, *_short_rows(kept, header, separator)]


def _short_rows(records: list[Row], header: Header, separator: str) -> Iterator[InputError]:
    """A short row is suspect only in a report whose other rows keep their empty last cells."""
    width = len(header.labels)
    short = [row for row in records if len(row.cells) < width]
    padded = sum(len(row.cells) == width and not row.cells[-1] for row in records)
    for row in short if header.layout.anchor and padded >= len(short) else ():
        message = Message(
            "reading.row.too_short", cells=len(row.cells), width=width, separator=repr(separator)
        )
        yield InputError("cells_slid", message, row=row.number)
