"""The annual plan, from the units' reports to the published files.

The order of the steps stands here and nowhere else. Inside the flow each step is a Prefect task,
which depends on the tasks whose results it is given. `ingest`, `plan` and `verify` call the same
parts without Prefect. `planning` is imported late, as `ingest` needs none of the mathematics.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from flows.runner import Step, current_runner, in_batches
from flows.second_process import aside
from flows.session import Planned, Published, Request, Session, open_project
from flows.steps import intake
from tasks.gate.step import Gated
from tasks.ingest.step import Intake
from tasks.project.files import Inputs
from warehouse.connection import Warehouse
from warehouse.trail import Entry

if TYPE_CHECKING:
    from schemas.fleet import Fleet
    from schemas.forecast import Backtest, Forecast
    from schemas.funding import Funding
    from schemas.rolling import Earlier
    from tasks.budget.variants import Reuse
    from tasks.outlook import Ageing, Prospect
    from tasks.planning import Computed
    from tasks.project.stored_work import StoredWork


def annual_plan(
    project: str | Path, year: int | None = None, out: str | Path | None = None
) -> Published:
    """Ingest the units' reports, pass the gate, forecast, cost, fund and publish.

    Args:
        project: The project's folder.
        year: The report year to plan from. By default, the latest.
        out: The folder for the files. By default, out/<run id> in the project.

    Returns:
        The run's id and the folder of its files.
    """
    request = Request(Path(project), year, Path(out) if out else None, current_runner().accept)
    with open_project(request, create=True) as session:
        gated = admit(session, intake.ingest, strict=True)
        outcome = make_plan(session, gated)
    return Published(outcome.run_id, outcome.folder)


def admit(
    session: Session, ingest: Step[..., Intake] = intake.reread, *, strict: bool = False
) -> Gated:
    """Reports → accepted rows, as one run of the audit trail."""
    with session.run("ingest") as run:
        taken = ingest(run)
        return intake.gate(run, taken, session.request, strict=strict)


def make_plan(session: Session, gated: Gated) -> Planned:
    """Accepted rows → published plan, as another."""
    from flows.steps import planning
    from tasks.project.stored_work import StoredWork

    with session.run("plan") as run:
        fleet = planning.load(session, gated)
        stored = StoredWork.of(session.project)
        computed = compute(session.warehouse, run.earlier, fleet, session.inputs, stored)
        plan = planning.post_plan_checks(run, gated, computed, session.request.accept)
        return planning.publish(session, run, gated, plan, computed)


def compute(
    warehouse: Warehouse,
    earlier_runs: Sequence[Entry],
    fleet: "Fleet",
    inputs: Inputs,
    stored: "StoredWork | None" = None,
) -> "Computed":
    """Every result of a plan. It records nothing. `verify` replays it without `stored` work."""
    from flows.steps import planning
    from tasks.planning import Computed

    backtest, forecast, ageing = predict(fleet, stored)
    studies, study_findings = planning.studies(inputs, fleet, forecast)
    review = planning.review(warehouse, earlier_runs, fleet, forecast)
    earlier = planning.earlier_plans(warehouse, earlier_runs, fleet)
    funding, prospect = fund(fleet, forecast, ageing, earlier)
    outlook = planning.outlook(fleet, prospect, forecast, aside)
    outlook = planning.course(warehouse, earlier_runs, fleet, review, outlook, earlier)
    forecast = planning.name_items(fleet, forecast, funding)
    rolling = planning.changes(fleet, forecast, funding, earlier)
    return Computed(
        fleet,
        forecast,
        backtest,
        review,
        funding,
        studies,
        rolling,
        study_findings,
        earlier,
        outlook=outlook,
    )


def predict(
    fleet: "Fleet", stored: "StoredWork | None" = None
) -> tuple["Backtest", "Forecast", "Ageing"]:
    """The part of a plan that no budget changes."""
    from flows.steps import planning

    history = planning.history(fleet)
    # First, while the forecast's tables take no memory yet.
    backtest = planning.backtest(fleet, in_batches, history, stored)
    fits = planning.fit(fleet, history)
    del history
    expected = planning.forecast(fleet, fits, in_batches, backtest)
    forecast = planning.cost(fleet, fits, expected, aside)
    return backtest, forecast, planning.ageing(fleet, fits, backtest)


def fund(
    fleet: "Fleet",
    forecast: "Forecast",
    ageing: "Ageing",
    earlier: "Earlier",
    reuse: "Reuse | None" = None,
) -> tuple["Funding", "Prospect"]:
    """The proposal, and the fleet as cohorts that go on from it."""
    from flows.steps import planning

    replacement = planning.replacement(fleet, ageing)
    funding = planning.budget(fleet, forecast, earlier, replacement, reuse)
    return funding, planning.prospect(fleet, ageing, replacement, forecast, funding)


if not TYPE_CHECKING:
    # This is `@flow` on annual_plan, put off until its first use: importing Prefect takes seconds.
    _undecorated = globals().pop("annual_plan")

    def __getattr__(name):
        if name != "annual_plan":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from flows.orchestration.engine import as_flow

        return globals().setdefault(name, as_flow(_undecorated))
