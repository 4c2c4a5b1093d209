"""The rules that compare a plan with the one before it, and with the folder."""

from collections.abc import Iterator

import pandas as pd

from krplan.messages import Message
from schemas.findings import Finding
from schemas.fleet import Fleet
from schemas.forecast import Forecast, of_strategy
from schemas.table import records
from tasks.identity.plans import PresentNames
from tasks.ingest.step import waiting_in_folder
from tasks.project.recording import Run
from warehouse import results
from warehouse.trail import Entry

# In a small fleet a move of an item or two is a large share, and means nothing.
_LEAST_VOLUME_MOVE = 3


def drift_findings(
    run: Run, gate_run_no: int, fleet: Fleet, forecast: Forecast
) -> Iterator[Finding]:
    baseline = _baseline(run, gate_run_no, fleet.year)
    if baseline:
        yield from _parameters_moved(run, baseline, fleet, forecast)
        yield from _volumes_moved(run, baseline, forecast)


def not_ingested(run: Run) -> Iterator[Finding]:
    gate = run.inputs.settings.gate
    message = Message("plan_finding.not_ingested")
    for file, _ in waiting_in_folder(run).new if gate.severity("not_ingested") else ():
        if file.arrival_run_no == run.run_no:
            yield from gate.findings("not_ingested", message, file=file.path)


def _baseline(run: Run, gate_run_no: int, year: int) -> Entry | None:
    """The last plan on another basis, so that a plain rerun raises the same findings again."""
    inputs = {source.name: source.sha256 for source in run.inputs.sources}
    for entry in reversed(run.earlier):
        record = entry.record
        if entry.is_plan and record["report_year"] <= year:
            basis = record["gate_run_no"], record["report_year"], record["inputs"]
            if basis != (gate_run_no, year, inputs):
                return entry
    return None


def _parameters_moved(
    run: Run, baseline: Entry, fleet: Fleet, forecast: Forecast
) -> Iterator[Finding]:
    settings = run.inputs.settings
    # `norm` has no parameters; the fit still tells when the data have moved.
    strategy = "condition" if settings.plan.strategy == "condition" else "risk"
    now = of_strategy(forecast.parameters, strategy).set_index("equipment_type")
    stored = results.stored(run.warehouse, "parameters", baseline.run_no, strategy=strategy)
    then = pd.DataFrame(stored, columns=["equipment_type", "scale", "shape"])
    then = PresentNames(run.warehouse, run.earlier).of_types(baseline, then, fleet.reference)
    for before in records(then):
        name = before["equipment_type"]
        for column in ("scale", "shape"):
            old, new = before[column], now[column].get(name)
            if old and new and abs(new - old) > settings.gate.parameter_shift * old:
                yield from settings.gate.findings(
                    "parameter_moved",
                    column=column,
                    value=f"{name}: {old:.2f} → {new:.2f}",
                    message=Message(
                        f"plan_finding.{column}_moved",
                        name=name,
                        strategy=strategy,
                        old=old,
                        new=new,
                        run_no=baseline.run_no,
                    ),
                )


def _volumes_moved(run: Run, baseline: Entry, forecast: Forecast) -> Iterator[Finding]:
    settings = run.inputs.settings
    strategy = settings.plan.strategy
    now = of_strategy(forecast.totals, strategy).set_index("year")["count"]
    for before in results.stored(run.warehouse, "totals", baseline.run_no, strategy=strategy):
        year, old = before["year"], before["count"]
        new = now.get(year, old)
        if abs(new - old) > max(settings.gate.volume_shift * old, _LEAST_VOLUME_MOVE):
            yield from settings.gate.findings(
                "volume_moved",
                column="count",
                value=f"{year}: {old:.1f} → {new:.1f}",
                message=Message(
                    "plan_finding.volume_moved",
                    year=year,
                    strategy=strategy,
                    old=old,
                    new=new,
                    run_no=baseline.run_no,
                ),
            )
