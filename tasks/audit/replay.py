"""A past run done again, from the warehouse alone."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from datetime import datetime

import pyarrow as pa

from schemas.funding import Funding
from schemas.outlook import Outlook
from schemas.rolling import Rolling
from tasks import forecasting
from tasks.gate.verdict import judge
from tasks.ingest.parsing import parse
from tasks.planning import Compute, fleet_at
from tasks.project.files import Inputs
from tasks.project.recording import inputs_of, last_gate
from tasks.publish.backtest import backtest_tables
from warehouse import contents, intake, migrations, results, verdicts
from warehouse.connection import Row, Warehouse
from warehouse.trail import Entry

FUNDING_TABLES = frozenset(
    table.name for part in (Funding, Rolling, Outlook) for table in fields(part)
)


def can_replay(entry: Entry) -> bool:
    """Runs that failed left a record, and nothing to recompute."""
    return "gate_run_no" in entry.record and not entry.is_void


def replay(
    warehouse: Warehouse, compute: Compute, earlier: Sequence[Entry], entry: Entry
) -> dict[str, pa.Table]:
    """What the run should have stored, in the tables and columns that there were at the time."""
    known = migrations.columns_at(entry.format)
    return {
        name: table.select([column for column in table.column_names if column in known[name]])
        for name, table in _recomputed(warehouse, compute, earlier, entry).items()
        if name in known
    }


def _recomputed(
    warehouse: Warehouse, compute: Compute, earlier: Sequence[Entry], entry: Entry
) -> dict[str, pa.Table]:
    record, inputs = entry.record, inputs_of(warehouse, entry)
    if entry.is_gate:
        tables = _gate_tables(warehouse, earlier, entry, inputs)
        return {
            name: rows if isinstance(rows, pa.Table) else pa.Table.from_pylist(rows)
            for name, rows in tables
        }
    fleet = fleet_at(warehouse, record["gate_run_no"], inputs, record["report_year"])
    if entry.is_plan:
        return compute(warehouse, earlier, fleet, inputs).tables()
    return backtest_tables(forecasting.backtest(fleet))


def met_time_limit(warehouse: Warehouse, entry: Entry, tables: dict[str, pa.Table]) -> bool:
    """Whether the clock stopped the solver, then or now, so that its answers may differ."""
    if "variants" not in tables:
        return False
    variants = results.stored(warehouse, "variants", entry.run_no) + tables["variants"].to_pylist()
    return any(variant["status"] == "time_limit" for variant in variants)


def _gate_tables(
    warehouse: Warehouse, earlier: Sequence[Entry], entry: Entry, inputs: Inputs
) -> Iterator[tuple[str, pa.Table | list[Row]]]:
    files = {file.file_id: file for file in intake.file_states(warehouse, entry.run_no)}
    read = [files[row["file_id"]] for row in results.stored(warehouse, "readings", entry.run_no)]
    if read:
        stored = contents.fetch(warehouse, (file.sha256 for file in read))
        today = datetime.fromisoformat(entry.record["started_at"]).date()
        year = inputs.settings.plan.year_end.year_of(today)
        yield from (
            parse([(file, stored[file.sha256]) for file in read], inputs, year).tables().items()
        )
    previous = last_gate(earlier)
    waived = verdicts.waivers(warehouse, entry.run_no)
    verdict = judge(
        warehouse,
        entry.run_no,
        previous.run_no if previous else 0,
        inputs,
        lambda one: one.finding_id in waived,
    )
    yield from verdict.tables().items()
