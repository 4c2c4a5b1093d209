"""A log that is a list of work orders. Only finished work is an event."""

from collections.abc import Iterator
from functools import cache

from krplan.messages import Message
from tasks.grouping import grouped
from tasks.reading.faults import InputError
from tasks.reading.headings.layouts import LOOSE, match_header
from tasks.reading.records.blocks import Block
from tasks.reading.records.skipping import tally
from tasks.reading.values.names import Known
from tasks.reading.words import quoted, tidy


def finished_orders(block: Block, statuses: Known) -> Iterator[InputError]:
    """Keeps the block's rows that are done or give no status, and tells of the others."""
    header = block.header
    at = header.positions["work_status"]
    label, place = header.labels[at], {"sheet": block.sheet.name, "column": "work_status"}

    @cache
    def status_of(cell: str) -> str:
        try:
            return statuses.parse(cell) or "blank"
        except InputError:
            return "unknown"

    by_status = grouped(block.records, lambda row: status_of(row.at(at)))
    match = match_header(header.layout, label)
    # A bare "Status" may be the item's, or anything else.
    if set(by_status) - {"blank"} == {"unknown"} and match and match.rank >= LOOSE:
        message = Message("reading.work.no_statuses", label=quoted(label))
        yield InputError("column_ignored", message, row=header.last_row, value=label, **place)
        return
    unfinished = [row for row in block.records if status_of(row.at(at)) in ("open", "cancelled")]
    if unfinished:
        words = tally([row.at(at) for row in unfinished])
        message = Message("reading.work.unfinished", count=len(unfinished), words=words)
        yield InputError("rows_skipped", message, row=unfinished[0].number, **place)
    for word, rows in grouped(by_status.get("unknown", []), lambda row: tidy(row.at(at))).items():
        message = Message("reading.work.unknown_status", text=quoted(word), count=len(rows))
        yield InputError("work_status_unknown", message, row=rows[0].number, value=word, **place)
    block.records = [row for row in block.records if status_of(row.at(at)) in ("done", "blank")]
