"""What a report loses or doubles by replacing, or failing to replace, an earlier one."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, pairwise, product
from typing import NamedTuple

from krplan.messages import Message
from schemas.settings import Gate
from tasks.gate.precedence import Precedence
from tasks.grouping import grouped
from warehouse import intake
from warehouse.connection import Warehouse
from warehouse.intake import FileState, ItemRow, Report

# In a small unit the loss of an item or two is a large share, and means nothing.
_LEAST_LOSS = 3
# Two reports are of other items if they share less of the smaller than this,
_FEW_SHARED = 0.25
# and of the same ones, whatever their ids, if this share have the same years.
_MOST_ALIKE = 0.8
_MOST_NAMED = 3

Items = Sequence[ItemRow]


class Doubt(NamedTuple):
    report: Report
    rule: str
    message: str


class Replacements:
    """The versions of each report, as far as the gate has ever let them in."""

    def __init__(
        self,
        warehouse: Warehouse,
        files: Mapping[int, FileState],
        reports: Iterable[Report],
        precedence: Precedence,
    ) -> None:
        self._warehouse, self._files, self._precedence = warehouse, files, precedence
        self._reports = sorted(reports, key=lambda report: files[report.file_id].arrival_run_no)

    def doubts(self, gate: Gate) -> Iterator[Doubt]:
        lineages = [*self._lineages()]
        digests = intake.report_digests(self._warehouse, {r for each in lineages for r in each})
        # A register that is saved over each year repeats most of its reports unchanged.
        lineages = [_without_repeats(each, digests) for each in lineages]
        lineages = [each for each in lineages if len(each) > 1]
        unreplaced = [*self._unreplaced()]
        items = intake.report_items(
            self._warehouse, {r for each in lineages + unreplaced for r in each}
        )
        for *earlier, old, new in lineages:
            saved_over = self._path(old) == self._path(new)
            rule = "correction_loses" if saved_over else "correction_doubtful"
            message = self._lost_rows(old, new, items, gate)
            if not message and earlier:
                message = self._lost_correction(earlier[-1], old, new, items)
            if message:
                yield Doubt(new, rule, message)
        for old, new in unreplaced:
            if _same_years(items[old], items[new]):
                message = Message(
                    "correction.relabelled",
                    old_unit=old.unit_id,
                    year=old.report_year,
                    unit=new.unit_id,
                    file=self._path(old),
                )
                yield Doubt(new, "correction_doubtful", message)

    def _lineages(self) -> Iterator[list[Report]]:
        """Each report that stands, after those that it replaced."""
        for versions in self._precedence.by_slot(self._reports).values():
            current = list(filter(self._precedence.stands, versions))
            replaced = [
                r for r in versions if r not in current and self._files[r.file_id].ever_accepted
            ]
            yield from ([*replaced, new] for new in current if replaced)

    def _unreplaced(self) -> Iterator[list[Report]]:
        """Two reports of one year that both stand, though one's file was saved over the other's."""
        standing = filter(self._precedence.stands, self._reports)
        for reports in grouped(standing, lambda r: (self._path(r), r.report_year)).values():
            for older, newer in combinations(grouped(reports, lambda r: r.file_id).values(), 2):
                yield from map(list, product(older, newer))

    def _lost_rows(
        self, old: Report, new: Report, items: Mapping[Report, Items], gate: Gate
    ) -> str:
        before, now = items[old], items[new]
        shrunken = len(before) - len(now) > max(gate.size_jump * len(before), _LEAST_LOSS)
        few_shared = _shared(before, now) < _FEW_SHARED * min(len(before), len(now))
        others = few_shared and len(before) >= _LEAST_LOSS
        if not shrunken and (not others or _same_years(before, now)):
            return ""
        return Message(
            "correction.loses_rows",
            items=len(now),
            before=len(before),
            unit=new.unit_id,
            year=new.report_year,
            file=self._path(old),
        )

    def _lost_correction(
        self, first: Report, corrected: Report, new: Report, items: Mapping[Report, Items]
    ) -> str:
        was, then, now = (
            {row.name: row.digest for row in items[r]} for r in (first, corrected, new)
        )
        undone = sorted(
            name for name in {*was, *then} if then.get(name) != was.get(name) == now.get(name)
        )
        # Saving the earlier version over its correction is the way to take that back.
        if not undone or (was == now and self._path(corrected) == self._path(new)):
            return ""
        return Message(
            "correction.undoes",
            file=self._path(corrected),
            unit=new.unit_id,
            year=new.report_year,
            items=len(undone),
            examples=[" ".join(name) for name in undone[:_MOST_NAMED]],
        )

    def _path(self, report: Report) -> str:
        return self._files[report.file_id].path


def _without_repeats(lineage: Sequence[Report], digests: Mapping[Report, int]) -> list[Report]:
    """Of versions in a row with the same contents, the last."""
    kept = [old for old, new in pairwise(lineage) if digests[old] != digests[new]]
    return [*kept, lineage[-1]]


def _shared(one: Items, other: Items) -> int:
    """A correction may mend an id's zeros, and the type or the year of commissioning."""
    return max(
        len(
            set.intersection(
                *({(row.id_key, getattr(row, name)) for row in rows} for rows in (one, other))
            )
        )
        for name in ("equipment_type", "commissioned_year")
    )


def _same_years(one: Items, other: Items) -> bool:
    """Whether they look like the same items under other ids. A single batch tells nothing."""
    ours, theirs = (
        Counter((row.commissioned_year, row.last_kr_year) for row in rows) for rows in (one, other)
    )
    both = ours & theirs
    return len(both) >= _LEAST_LOSS and both.total() >= _MOST_ALIKE * max(len(one), len(other))
