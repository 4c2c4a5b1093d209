"""The present names of the items and types that an earlier plan stored."""

from collections.abc import Sequence
from functools import cached_property

import pandas as pd
import pyarrow as pa

from schemas.inputs import Reference
from schemas.renames import NOW
from schemas.table import records
from tasks.ingest.stored import read_stored
from tasks.project.files import Inputs
from tasks.project.recording import inputs_of, last_gate
from tasks.reading.words import name_key
from warehouse import identity, intake, verdicts
from warehouse.connection import Warehouse
from warehouse.trail import Entry

ITEM = ["equipment_type", "item_id"]


class PresentNames:
    """As the last gate run among `runs` has them.

    A stored name is never matched as text. It leads to the row of a file that the plan took it
    from, and that row, read under today's spellings and renames, gives the present one. So it does
    not matter which renames the plan knew, nor whether they were right.
    """

    def __init__(self, warehouse: Warehouse, runs: Sequence[Entry]) -> None:
        self._warehouse, self._runs = warehouse, runs
        self._known: dict[tuple[int, range], pa.Table] = {}

    def changed(self, plan: Entry) -> pa.Table:
        """The plan's items that have another name now: `present_type` and `present_id`."""
        year = plan.record["report_year"]
        since = year - plan.record["settings"]["gate"].get("stand_in_years", 0)
        key = plan.record["gate_run_no"], range(since, year + 1)
        if key not in self._known:
            self._known[key] = self._resolved(*key)
        return self._known[key]

    def of_types(self, plan: Entry, stored: pd.DataFrame, reference: Reference) -> pd.DataFrame:
        """A plan's table by type. A type goes on as the one that most of its items have now."""
        moved = self.changed(plan).to_pandas()
        counts = moved.groupby(["equipment_type", "present_type", "of_type"]).size()
        with_most = {old: new for (old, new, total), n in counts.to_dict().items() if 2 * n > total}
        # A type without items has only its name to go by.
        by_name = as_typed_today(stored[["equipment_type"]], reference)["equipment_type"]
        by_items = stored["equipment_type"].map(with_most)
        return stored.assign(equipment_type=by_items.where(by_items.notna(), by_name))

    def _resolved(self, then: int, years: range) -> pa.Table:
        warehouse, now = self._warehouse, self._gate.run_no
        before, since = (
            {each for each in verdicts.accepted_reports(warehouse, no) if each.report_year in years}
            for no in (then, now)
        )
        # The usual year: the same files, read as they were.
        if before <= since:
            return identity.no_new_names()
        used = {report.file_id for report in before}
        files = [file for file in intake.file_states(warehouse, now) if file.file_id in used]
        # The warehouse keeps no reading of a withdrawn file up to date.
        anew = [
            row
            for file in files
            if file.withdrawn
            for row in records(read_stored(warehouse, file, self._inputs))
        ]
        kept = [file for file in files if not file.withdrawn]
        return identity.new_names(warehouse, (then, now), years, kept, anew)

    @cached_property
    def _gate(self) -> Entry:
        gate = last_gate(self._runs)
        assert gate, "every plan rests on a gate run"
        return gate

    @cached_property
    def _inputs(self) -> Inputs:
        return inputs_of(self._warehouse, self._gate)


def as_typed_today(names: pd.DataFrame, reference: Reference) -> pd.DataFrame:
    """What the types and ids of `names` would mean in one of today's reference tables."""
    known = [*reference.renaming.old_types, *reference.type_names]
    spellings = {name_key(name): name for name in known}
    types = names["equipment_type"]
    spelled = {name: spellings.get(name_key(name), name) for name in types.dropna().unique()}
    names = names.assign(equipment_type=types.map(spelled).astype("str"))
    is_current = names["equipment_type"].isin(reference.type_names)
    return reference.renamed(names, is_current * NOW)
