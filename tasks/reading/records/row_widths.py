"""Rows of a text file with a separator too many or too few, which moves the cells after it."""

from collections.abc import Iterator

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
        message = (
            f"The row has {len(row.cells)} cells under a header of {width}. Put quotation "
            f"marks round any cell that holds {separator!r}, or give every column a header."
        )
        faults.append(InputError("shifted_row", message, row=row.number))
    return kept, [*faults, *_short_rows(kept, header, separator)]


def _short_rows(records: list[Row], header: Header, separator: str) -> Iterator[InputError]:
    """Some programs drop every row's empty last cells, and people do in a reference table."""
    width = len(header.labels)
    short = [row for row in records if len(row.cells) < width]
    padded = sum(len(row.cells) == width and not row.cells[-1] for row in records)
    for row in short if header.layout.anchor and padded >= len(short) else ():
        message = (
            f"The row has {len(row.cells)} of {width} cells, though other rows keep their empty "
            f"ones, so values may stand under the wrong headers. Add each missing {separator!r}."
        )
        yield InputError("cells_slid", message, row=row.number)
