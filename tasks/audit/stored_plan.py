"""A recorded plan as the documents take it, from the tables that it stored."""

from dataclasses import fields
from datetime import datetime
from typing import Any, TypeVar

from schemas.forecast import Backtest, Forecast
from schemas.funding import Funding, Review
from schemas.outlook import Outlook
from schemas.plan import Plan
from schemas.results import RESULT_TABLES
from schemas.rolling import Rolling
from tasks.gate.open_findings import GateFindings
from tasks.planning import fleet_at, project_studies
from tasks.project.handed_in import compared_with
from tasks.project.plan_digest import plan_digest
from tasks.project.recording import inputs_of
from warehouse import trail, verdicts
from warehouse.connection import Warehouse
from warehouse.trail import Entry

Part = TypeVar("Part", bound=Any)


def stored_plan(warehouse: Warehouse, entry: Entry) -> Plan:
    """Only the studies are run again, as their charts are not stored.

    A table or column that is newer than the plan is empty. The simulations are not kept.
    """
    record, inputs = entry.record, inputs_of(warehouse, entry)
    gate_run_no, year = record["gate_run_no"], record["report_year"]

    def part(kind: type[Part], **others: object) -> Part:
        frames = {
            name: RESULT_TABLES[name].from_arrow(warehouse.table(name, entry.run_no))
            for name in (field.name for field in fields(kind))
            if name in RESULT_TABLES
        }
        return kind(**frames, **others)

    fleet, forecast = fleet_at(warehouse, gate_run_no, inputs, year), part(Forecast, draws=None)
    of_gate = [one for one in verdicts.raised(warehouse, gate_run_no) if one.affects(year)]
    raised = [*of_gate, *verdicts.raised(warehouse, entry.run_no)]
    findings = GateFindings(raised, verdicts.waivers(warehouse, entry.run_no))
    entries = trail.entries(warehouse)
    return Plan(
        run_id=entry.run_id,
        made_at=datetime.fromisoformat(record["started_at"]),
        made_by=record["user"],
        fleet=fleet,
        forecast=forecast,
        backtest=part(Backtest),
        review=part(Review),
        funding=part(Funding),
        studies=project_studies(inputs, fleet, forecast)[0],
        findings=tuple(findings.open),
        waivers=findings.waivers(each.record for each in entries),
        rolling=part(Rolling),
        outlook=part(Outlook),
        compared=compared_with([each for each in entries if each.run_no < entry.run_no], year),
        digest=plan_digest(record),
    )
