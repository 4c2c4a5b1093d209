"""The commands that compute from the warehouse, without Prefect."""

from flows.options import AcceptOption, OutOption, ProjectArgument, YearOption


def plan(
    project: ProjectArgument,
    year: YearOption = None,
    out: OutOption = None,
    accept: AcceptOption = None,
) -> None:
    """Make the plan from the loaded reports, without Prefect."""
    from flows.pipeline import Request, plan_only
    from flows.progress import ProgressRunner
    from flows.summary import print_outcome

    with ProgressRunner() as runner:
        outcome = plan_only(Request(project, year, out, accept), runner)
    print_outcome(outcome)


def backtest(project: ProjectArgument, out: OutOption = None) -> None:
    """Score each strategy against what then happened."""
    from flows.pipeline import Request, backtest_only
    from flows.progress import ProgressRunner
    from flows.summary import scores_grid
    from flows.terminal import show, tell_findings
    from tasks.forecasting import strategy_findings

    with ProgressRunner() as runner:
        fleet, scored, folder = backtest_only(Request(project, out=out), runner)
    origins = scored.backtest["origin_year"]
    show(
        [
            f"Yearly totals, as forecast from the reports of {origins.min()}–{origins.max()}:",
            scores_grid(scored.scores),
            "The error is Σ|forecast − actual| / Σ actual. A bias above 0 means too many KRs.\n"
            f"The tables are in {folder}.",
        ]
    )
    tell_findings(strategy_findings(fleet, scored))
