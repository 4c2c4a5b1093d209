"""Rows that the reader would refuse or misread as they stand, and what an answer does to them."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from krplan.arrays import Bools
from schemas.settings import Settings
from tasks.own_files.answers import Answers
from tasks.own_files.dating import report_years
from tasks.own_files.hints import SPELLED, header_score, hints, holds
from tasks.own_files.tables import LOG, REGISTER, FoundTable
from tasks.reading.headings.layouts import table_layout

# Each kind's answers, the cautious one first.
CHOICES = {
    "repeated": ("errors", "first", "separate"),
    "unnumbered": ("errors", "separate", "skip"),
    "totals": ("skip", "items"),
    "unnamed_work": ("skip", "kr"),
}


@dataclass(frozen=True)
class OddRows:
    kind: str
    # As it was before the answer.
    table: FoundTable
    rows: Bools
    answer: str | None

    @property
    def taken(self) -> str:
        return self.answer or CHOICES[self.kind][0]

    def mended(self, table: FoundTable, answer: str) -> FoundTable:
        """`table` with `answer` in place of whatever was done to these rows."""
        ids = {at: id_ for at, id_ in table.new_ids.items() if not self.rows[at]}
        own = self.table.texts("item_id")
        for at in (
            np.flatnonzero(self.rows).tolist() if answer in ("first", "separate", "skip") else ()
        ):
            number = f"row {table.cells.records[at].number}"
            ids[at] = " / ".join(filter(None, [own[at], number])) if answer == "separate" else ""
        mended = table.copy()
        mended.new_ids = ids
        return mended


def mend_rows(tables: Sequence[FoundTable], answers: Answers) -> Iterator[OddRows]:
    finders: dict[str, Callable[[FoundTable], Bools | None]] = {
        "repeated": _repeated,
        "unnumbered": _unnumbered,
        "totals": _totals,
        "unnamed_work": _unnamed_work,
    }
    for table in tables:
        before = table.copy()
        for kind, find in finders.items():
            if (rows := find(before)) is not None and rows.any():
                answer = answers.among(CHOICES[kind], kind, table.subject)
                odd = OddRows(kind, before, rows, answer)
                table.new_ids = odd.mended(table, odd.taken).new_ids
                yield odd


def _repeated(table: FoundTable) -> Bools | None:
    """Each row but the first with an id. Items of other types and ages may share one."""
    if table.kind != REGISTER:
        return None
    ids, years = table.texts("item_id"), report_years(table)
    seen: Counter[object] = Counter()
    rows = np.zeros(len(ids), np.bool_)
    facts = zip(table.texts("equipment_type"), table.texts("commissioned_year"), strict=True)
    for at, (kind, commissioned) in enumerate(facts):
        keys = [
            (years[at], ids[at], kind),
            *([(years[at], ids[at], "", commissioned)] * bool(commissioned)),
        ]
        rows[at] = bool(ids[at]) and any(key in seen for key in keys)
        seen.update(keys)
    return rows


def _unnumbered(table: FoundTable) -> Bools | None:
    if table.kind != REGISTER:
        return None
    is_item = (table.texts("equipment_type") != "") | (table.texts("commissioned_year") != "")
    return (table.texts("item_id") == "") & is_item


def _totals(table: FoundTable) -> Bools | None:
    """Such as "Total imports" among the ids. The reader knows only the plainest totals."""
    if table.kind != REGISTER:
        return None
    is_named = np.array(
        [holds(hints()["table"]["total"], id_) for id_ in table.texts("item_id")], np.bool_
    )
    return is_named & (table.texts("commissioned_year") == "")


def _unnamed_work(table: FoundTable) -> Bools | None:
    """The reader takes a blank event for a KR, as krplan's own log does. An export may not."""
    if table.kind != LOG or "event" not in table.taken:
        return None
    score = header_score("event", table.column("event").label, table_layout(LOG, Settings()))
    return None if score >= SPELLED else table.texts("event") == ""
