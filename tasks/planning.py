"""From accepted rows to every result of a plan. A new plan and `verify` both come through here."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, TypeVar

import pandas as pd
import pyarrow as pa

from krplan.batches import Mapper, in_turn
from krplan.errors import DataError, UsageError
from schemas.findings import Finding
from schemas.fleet import Fleet, FleetRows
from schemas.forecast import Backtest, Forecast
from schemas.funding import Funding, Review
from schemas.results import RESULT_TABLES, Studies
from schemas.source import Source
from schemas.study_result import StudyResult
from tasks import forecasting
from tasks.budget import fund
from tasks.budget.review import review
from tasks.gate.open_findings import standing_after
from tasks.project.blocking import blocked_by
from tasks.project.files import Inputs, Project
from tasks.project.recording import inputs_of, last_gate
from tasks.studies import as_json, run_studies
from warehouse import results, trail, verdicts
from warehouse.connection import Warehouse, open_warehouse
from warehouse.trail import Entry

Result = TypeVar("Result")

_NO_REPORTS = "There are no reports to plan from. Put them in reports/ and run `krplan ingest`."


class Stepper(Protocol):
    def __call__(self, name: str, work: Callable[[], Result]) -> Result: ...


def directly(name: str, work: Callable[[], Result]) -> Result:
    return work()


@dataclass(frozen=True)
class Computed:
    fleet: Fleet
    forecast: Forecast
    backtest: Backtest
    review: Review
    funding: Funding
    studies: tuple[StudyResult, ...]
    findings: list[Finding]

    def tables(self) -> dict[str, pa.Table]:
        frames = {"studies": Studies.build([_study_row(study) for study in self.studies])}
        for part in (self.fleet.reference, self.forecast, self.backtest, self.review, self.funding):
            frames |= vars(part)
        return {name: model.to_arrow(frames[name]) for name, model in RESULT_TABLES.items()}


def compute(
    warehouse: Warehouse,
    earlier_runs: Sequence[Entry],
    fleet: Fleet,
    inputs: Inputs,
    step: Stepper = directly,
    mapper: Mapper = in_turn,
) -> Computed:
    # First, while the forecast's tables take no memory yet.
    backtest = step("backtest", lambda: forecasting.backtest(fleet, mapper))
    forecast = _forecast(fleet, step, mapper)
    studies, study_findings = step(
        "studies", lambda: run_studies(_study_files(inputs), fleet, forecast)
    )
    earlier = _earlier_proposals(warehouse, earlier_runs, fleet)
    past = step("review", lambda: review(fleet, forecast.lives, earlier))
    funding = step("budget", lambda: fund(fleet, forecast))
    findings = [*forecasting.strategy_findings(fleet, backtest), *study_findings]
    return Computed(fleet, forecast, backtest, past, funding, studies, findings)


def fleet_at(warehouse: Warehouse, gate_run_no: int, inputs: Inputs, year: int | None) -> Fleet:
    """The fleet by the verdict of a gate run, from the reports of `year` or the latest."""
    years = sorted({each.report_year for each in verdicts.accepted_reports(warehouse, gate_run_no)})
    if not years:
        raise DataError(_NO_REPORTS)
    if year is not None and year not in years:
        raise UsageError(f"No report is for {year}. Choose from: {', '.join(map(str, years))}.")
    year = year or years[-1]
    batches = verdicts.accepted_rows(warehouse, gate_run_no, year)
    return Fleet(year, FleetRows.from_batches(batches), inputs.reference, inputs.settings)


def load_fleet(project_folder: Path, year: int | None = None) -> Fleet:
    """The fleet as the last ingest left it."""
    with open_warehouse(Project(project_folder).warehouse) as warehouse:
        gate = last_gate(trail.entries(warehouse))
        if gate is None:
            raise DataError(_NO_REPORTS)
        if errors := standing_after(warehouse, gate).affecting(year).errors:
            raise blocked_by(errors)
        return fleet_at(warehouse, gate.run_no, inputs_of(warehouse, gate), year)


def _forecast(fleet: Fleet, step: Stepper, mapper: Mapper) -> Forecast:
    fits = step("fit", lambda: forecasting.fit(fleet))
    expected = step("forecast", lambda: forecasting.forecast(fleet, fits, mapper))
    return step("cost", lambda: forecasting.cost(fleet, fits, expected))


def _study_files(inputs: Inputs) -> list[Source]:
    return [source for source in inputs.under("studies") if source.name.lower().endswith(".toml")]


def _study_row(study: StudyResult) -> dict[str, object]:
    return vars(study) | {"result": json.dumps(as_json(study), ensure_ascii=False)}


def _earlier_proposals(warehouse: Warehouse, runs: Sequence[Entry], fleet: Fleet) -> pd.DataFrame:
    """For each past year, the work proposed by the last plan from the latest reports before it."""
    rows, types = [], fleet.reference.type_names
    for year in range(fleet.year - fleet.settings.plan.years + 1, fleet.year + 1):
        plans = [run for run in runs if run.is_plan and year in run.record["period"]]
        if plans:
            plan = max(plans, key=lambda run: (run.record["report_year"], run.run_no))
            funded = "programme" in plan.record["settings"]["budgets"]
            variant = "programme" if funded else "required"
            work = results.proposed_work(warehouse, plan.run_no, variant, year)
            # A plan that proposed nothing is still a plan.
            rows += [(year, name, *work.get(name, (0, 0))) for name in sorted({*types, *work})]
    return pd.DataFrame(rows, columns=["year", "equipment_type", "planned", "planned_cost"])
