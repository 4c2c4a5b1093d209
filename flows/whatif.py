"""What-ifs: the plan's own steps under other settings, each run again only if it is affected."""

from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from flows.annual import admit, compute
from flows.runner import Runner, Step
from flows.session import Session
from flows.steps import planning
from krplan.batches import Result
from schemas.forecast import Forecast
from schemas.funding import Funding
from schemas.settings import Settings
from schemas.whatif import Comparison, Scenario, WhatIfs
from tasks.budget.scenarios import compare
from tasks.documents.page.whatif import write_whatif_page
from tasks.forecasting import absences_of
from tasks.project.files import Inputs
from tasks.texts.csv_text import write_tables
from warehouse import trail

# The settings that a step does not read. Any other, a new one included, makes it run again.
_OF_FUNDING: dict[str, Any] = {
    "budgets": True,
    "plan": {
        "goal",
        "strategy",
        "include_overdue",
        "max_waiting_share",
        "solver_seconds",
        "early_start_years",
    },
}
_UNREAD = {
    **dict.fromkeys(("history", "backtest", "fit", "forecast"), _OF_FUNDING | {"prices": True}),
    "cost": _OF_FUNDING,
}


class Reusing(Runner):
    """Gives a step's earlier result where the settings that it reads are the same."""

    def __init__(self) -> None:
        self._results: dict[tuple[str, str], Any] = {}

    def run(self, step: Step[..., Result], *args: Any, **kwargs: Any) -> Result:
        if step.name not in _UNREAD:
            return super().run(step, *args, **kwargs)
        fleet = args[0]
        key = step.name, fleet.settings.model_dump_json(exclude=_UNREAD[step.name])
        if key not in self._results:
            self._results[key] = super().run(step, *args, **kwargs)
        return self._results[key]


def what_ifs(
    session: Session, scenarios: list[Scenario], folder: Path
) -> tuple[Comparison, list[str]]:
    """Write whatif.csv and whatif.html into `folder`. Also gives the caveats about the data."""
    gated = admit(session)
    fleet, runs = planning.load(session, gated), trail.entries(session.warehouse)

    def plan(settings: Settings) -> tuple[Forecast, Funding]:
        without_studies = Inputs(())
        varied = replace(fleet, settings=settings)
        computed = compute(session.warehouse, runs, varied, without_studies)
        return computed.forecast, computed.funding

    comparison = compare(scenarios, fleet.year, plan)
    raised = gated.findings.affecting(fleet.year).raised
    caveats = {
        "waived": any(each.finding.is_error for each in raised),
        "left_out": len(absences_of(fleet).left_out(fleet.year)),
    }
    folder.mkdir(parents=True, exist_ok=True)
    write_tables(folder, {"whatif": WhatIfs.to_arrow(comparison.table)})
    shown = [name for name, applies in caveats.items() if applies]
    write_whatif_page(comparison, shown, datetime.now(UTC), folder / "whatif.html")
    return comparison, shown
