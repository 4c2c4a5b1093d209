"""What a plan reads from the warehouse, and the results that it computes from that."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from krplan.errors import DataError, UsageError
from krplan.messages import Message
from schemas.findings import Finding
from schemas.fleet import Fleet, FleetRows, OrderedItems
from schemas.forecast import Forecast
from schemas.funding import Review
from schemas.plan import Results
from schemas.results import RESULT_TABLES, Studies
from schemas.rolling import Earlier
from schemas.study_result import StudyResult
from tasks import forecasting
from tasks.budget import decision_findings
from tasks.budget.earlier import planned_work
from tasks.budget.review import review
from tasks.gate.open_findings import findings_after
from tasks.gate.orders import accepted_orders
from tasks.history import completed
from tasks.identity.decisions import with_decisions_identified
from tasks.outlook.course import course_findings
from tasks.pricing.findings import price_findings
from tasks.project.files import Inputs, ProjectFolder
from tasks.project.recording import inputs_of, last_gate
from tasks.studies import as_json, run_studies
from warehouse import trail, verdicts
from warehouse.connection import Warehouse, open_warehouse
from warehouse.trail import Entry


@dataclass(frozen=True)
class Computed(Results):
    study_findings: list[Finding]
    earlier: Earlier

    @property
    def findings(self) -> list[Finding]:
        return [
            *forecasting.unusual_findings(self.fleet, self.forecast),
            *forecasting.strategy_findings(self.fleet, self.backtest),
            *price_findings(self.fleet),
            *decision_findings(self.fleet, self.funding),
            *course_findings(self.fleet, self.outlook.course, self.earlier.compared),
            *self.study_findings,
        ]

    def tables(self) -> dict[str, pa.Table]:
        frames = {"studies": Studies.build([_study_row(study) for study in self.studies])}
        results = self.forecast, self.backtest, self.review, self.funding, self.rolling
        for part in (self.fleet.reference, *results, self.outlook):
            frames |= vars(part)
        if stand_ins := self.fleet.stand_ins:
            for name in ("items", "units", "proposal"):
                years = frames[name]["unit_id"].map(stand_ins).astype("Int64")
                frames[name] = frames[name].assign(stand_in_from=years)
        return {name: model.to_arrow(frames[name]) for name, model in RESULT_TABLES.items()}


# The type of `flows.annual.compute`, for the steps that plan again.
Compute = Callable[[Warehouse, Sequence[Entry], Fleet, Inputs], Computed]


def fleet_at(warehouse: Warehouse, gate_run_no: int, inputs: Inputs, year: int | None) -> Fleet:
    """The fleet by the verdict of a gate run, from the reports of `year` or the latest."""
    fleet = completed(as_reported(warehouse, gate_run_no, inputs, year))
    runs = [entry for entry in trail.entries(warehouse) if entry.run_no <= gate_run_no]
    return with_decisions_identified(warehouse, runs, fleet)


def as_reported(warehouse: Warehouse, gate_run_no: int, inputs: Inputs, year: int | None) -> Fleet:
    """That fleet before its history is completed."""
    years = sorted({each.report_year for each in verdicts.accepted_reports(warehouse, gate_run_no)})
    if not years:
        raise DataError(Message("gate_refusal.no_reports"))
    if year is not None and year not in years:
        raise UsageError(Message("gate_refusal.no_such_year", year=year, years=years))
    year = year or years[-1]
    batches = verdicts.accepted_rows(warehouse, gate_run_no, year)
    rows = FleetRows.from_batches(batches)
    on_order = OrderedItems.build(accepted_orders(warehouse, gate_run_no, year))
    return Fleet(year, rows, inputs.reference, inputs.settings, on_order=on_order)


def load_fleet(project_folder: Path, year: int | None = None) -> Fleet:
    """The fleet as the last ingest left it."""
    with open_warehouse(ProjectFolder(project_folder).warehouse) as warehouse:
        gate = last_gate(trail.entries(warehouse))
        if gate is None:
            raise DataError(Message("gate_refusal.no_reports"))
        findings_after(warehouse, gate).require_passed(year)
        return fleet_at(warehouse, gate.run_no, inputs_of(warehouse, gate), year)


def project_studies(
    inputs: Inputs, fleet: Fleet, forecast: Forecast
) -> tuple[tuple[StudyResult, ...], list[Finding]]:
    """Run the companion models in studies/."""
    files = [each for each in inputs.under("studies") if each.name.lower().endswith(".toml")]
    return run_studies(files, fleet, forecast)


def review_past_plans(
    warehouse: Warehouse, earlier_runs: Sequence[Entry], fleet: Fleet, forecast: Forecast
) -> Review:
    """Set earlier proposals against what happened."""
    return review(fleet, forecast.lives, planned_work(warehouse, earlier_runs, fleet))


def _study_row(study: StudyResult) -> dict[str, object]:
    return vars(study) | {"result": json.dumps(as_json(study), ensure_ascii=False)}
