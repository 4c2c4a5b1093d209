"""A past plan as the warehouse holds it. Nothing here is recomputed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from krplan.messages import Message, joined
from schemas.fleet import Fleet
from schemas.settings import Settings
from schemas.table import records
from schemas.vocabulary import FIRST_YEAR
from tasks.history import completed
from tasks.identity.log import with_log_identified
from tasks.planning import as_reported
from tasks.project.files import Inputs
from tasks.project.recording import inputs_of
from tasks.texts.blocks import Block
from warehouse import results, verdicts
from warehouse.connection import Row, Warehouse
from warehouse.trail import Entry


@dataclass(frozen=True)
class StoredPlan:
    warehouse: Warehouse
    entry: Entry

    @property
    def year(self) -> int:
        return self.entry.record["report_year"]

    @property
    def period(self) -> list[int]:
        return self.entry.record["period"]

    @property
    def strategy(self) -> str:
        return self.settings.plan.strategy

    @property
    def strategies(self) -> list[str]:
        """Those that the plan computed: a later version may know more."""
        return [row["strategy"] for row in self.rows("period_totals")]

    @cached_property
    def settings(self) -> Settings:
        return Settings.model_validate(self.entry.record["settings"])

    @cached_property
    def inputs(self) -> Inputs:
        return inputs_of(self.warehouse, self.entry)

    @cached_property
    def _reported(self) -> Fleet:
        return as_reported(self.warehouse, self.entry.record["gate_run_no"], self.inputs, self.year)

    def logged(self, equipment_type: str, item_id: str) -> list[Row]:
        """An item's rows of `kr_log`, matched as the plan matched them."""
        if self.inputs.reference.kr_log.empty:
            return []
        log = with_log_identified(self._reported).reference.kr_log
        return records(log[(log["equipment_type"] == equipment_type) & (log["item_id"] == item_id)])

    def commissioned_year(self, equipment_type: str, item_id: str) -> int:
        """Of a held item. An estimate is not stored, so this one figure is worked out again."""
        held = completed(self._reported).held
        own = (held["equipment_type"] == equipment_type) & (held["item_id"] == item_id)
        return int(held.loc[own, "commissioned_year"].item())

    def rows(self, table: str, /, **equal_to: object) -> list[Row]:
        return results.stored(self.warehouse, table, self.entry.run_no, **equal_to)

    def sightings(
        self, equipment_type: str | None, item_id: str | None, since: int = FIRST_YEAR
    ) -> list[Row]:
        gate, years = self.entry.record["gate_run_no"], range(since, self.year + 1)
        return verdicts.sightings(self.warehouse, gate, years, equipment_type, item_id)

    def basis(self) -> Iterator[Block]:
        record = self.entry.record
        made = Message(
            "explain.plan",
            run=self.entry.run_id,
            user=record["user"],
            version=record["versions"]["krplan"],
            year=self.year,
        )
        waivers = (Message("explain.waiver", **waiver) for waiver in record["waivers"])
        yield joined([made, *waivers], "\n")
