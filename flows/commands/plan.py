"""The commands that compute from the warehouse, without Prefect."""

from flows.options import AcceptOption, OutOption, ProjectArgument, YearOption
from flows.runner import Runner, in_batches
from flows.second_process import second_core
from flows.terminal import show, tell_findings


@second_core("tasks.forecasting", "tasks.documents.word.files")
def plan(
    project: ProjectArgument,
    year: YearOption = None,
    out: OutOption = None,
    accept: AcceptOption = None,
) -> None:
    """Make the plan from the loaded reports, without Prefect."""
    from flows.annual import admit, make_plan
    from flows.session import Request, open_project
    from flows.summary import plan_blocks

    with Runner(), open_project(Request(project, year, out, accept)) as session:
        outcome = make_plan(session, admit(session))
    show(plan_blocks(outcome))


@second_core("tasks.forecasting")
def backtest(project: ProjectArgument, out: OutOption = None) -> None:
    """Score each strategy against what then happened."""
    from flows.annual import admit
    from flows.session import Request, open_project
    from flows.steps import planning
    from flows.summary import backtest_blocks
    from tasks.forecasting import strategy_findings
    from tasks.publish.backtest import publish_backtest

    with Runner(), open_project(Request(project, out=out)) as session:
        gated = admit(session)
        with session.run("backtest") as run:
            fleet = planning.load(session, gated)
            scored = planning.backtest(fleet, in_batches)
            folder = session.folder_for(run)
            publish_backtest(run, gated.entry.run_no, fleet, scored, folder)
    show([*backtest_blocks(scored), f"The tables are in {folder}."])
    tell_findings(strategy_findings(fleet, scored))
