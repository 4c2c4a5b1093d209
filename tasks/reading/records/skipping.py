"""The rows that `input.skip_rows` leaves out."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from krplan.messages import Message, first_few
from tasks.reading.faults import InputError
from tasks.reading.headings.headers import Header
from tasks.reading.records.stand_ins import cell_key, cell_keys
from tasks.reading.sheet import Row
from tasks.reading.words import quoted

_MOST_NAMED = 6


def skip_rows(tables: Iterable[tuple[Header, list[Row]]]) -> Iterator[InputError]:
    """Takes the rows out of one sheet's `tables`, and gives their count for each header."""
    skipped: dict[str, list[tuple[int, str]]] = defaultdict(list)
    key = cache(cell_key)
    for header, records in tables:
        for at in header.skipping:
            label = header.labels[at]
            unwanted = cell_keys(header.layout.skipped_under(label))
            skipped[label] += (
                (row.number, row.at(at)) for row in records if key(row.at(at)) in unwanted
            )
            records[:] = [row for row in records if key(row.at(at)) not in unwanted]
    for label, cells in skipped.items():
        if cells:
            words = tally([cell for _, cell in cells])
            message = Message(
                "reading.row.skipped", count=len(cells), label=quoted(label), words=words
            )
            yield InputError("rows_skipped", message, row=cells[0][0], value=label)


def tally(cells: Sequence[str]) -> Message:
    """As in "'Planned' (12), 'Cancelled' (3)"."""
    counts = Counter(map(quoted, cells)).most_common()
    return first_few((f"{word} ({count})" for word, count in counts), _MOST_NAMED)
