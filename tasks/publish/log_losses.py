"""The rule about a log of KRs that has lost events since an earlier plan."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from krplan.errors import KrplanError
from krplan.messages import Message
from schemas.findings import Finding
from tasks.project.recording import Run, inputs_of
from tasks.reading.reference import table_named
from warehouse.trail import Entry

# To take out a wrong row or two is ordinary upkeep.
_LEAST_LOSS = 3
# The settings that decide which rows of a log count.
_READING = ("columns", "events", "input", "work_statuses")


def log_shortened(run: Run, report_year: int) -> Iterator[Finding]:
    """Events are counted and not matched, so that no rename or corrected date looks like a loss."""
    log, losses = run.inputs.reference.kr_log, []
    for plan in _plans_with_other_logs(run, report_year):
        try:
            before = _years(inputs_of(run.warehouse, plan).reference.kr_log)
        except KrplanError:
            continue  # This version refuses what an earlier one read.
        now = int((_years(log) <= before.max()).sum())
        if len(before) - now > min(_LEAST_LOSS, len(before) / 2):
            losses.append((len(before) - now, plan.run_no, len(before), int(before.max())))
    if losses:
        lost, run_no, had, year = max(losses)
        message = Message(
            "follow_up.log_shortened", before=had, now=had - lost, year=year, run_no=run_no
        )
        file = log["file"].iloc[0] if len(log) else None
        yield from run.inputs.settings.gate.findings(
            "log_shortened", message, file=file, value=f"{had} → {had - lost}"
        )


def _years(log: pd.DataFrame) -> pd.Series:
    """Of the events that count, each once."""
    events = log[log["event"] != "other"]
    return events.drop_duplicates(["equipment_type", "item_id", "year", "event"])["year"]


def _plans_with_other_logs(run: Run, year: int) -> Iterator[Entry]:
    """Back to the last one from earlier reports, so that a rerun warns again."""
    inputs = {source.name: source.sha256 for source in run.inputs.sources}
    seen = [_log_as_read(inputs, run.inputs.settings.model_dump(mode="json"))]
    for plan in reversed(run.earlier):
        if plan.is_plan and plan.record["report_year"] <= year:
            log = _log_as_read(plan.record["inputs"], plan.record["settings"])
            if log["files"] and log not in seen:
                seen.append(log)
                yield plan
            if plan.record["report_year"] < year:
                return


def _log_as_read(inputs: Mapping[str, str], settings: Mapping[str, Any]) -> dict[str, Any]:
    tables = {name: sha256 for name, sha256 in inputs.items() if name.startswith("reference/")}
    files = sorted(sha256 for name, sha256 in tables.items() if table_named(name) == "kr_log")
    return {"files": files} | {name: settings.get(name) for name in _READING}
