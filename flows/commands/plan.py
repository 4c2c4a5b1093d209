"""The commands that compute from the warehouse, without Prefect."""

from flows.options import AcceptOption, OutOption, ProjectArgument, YearOption
from flows.second_process import second_core
from flows.terminal import answer, opened, progress_bar, show


@second_core("tasks.forecasting", "tasks.documents.word.files")
def plan(
    project: ProjectArgument,
    year: YearOption = None,
    out: OutOption = None,
    accept: AcceptOption = None,
) -> None:
    """Make the plan from the loaded reports, without Prefect."""
    with progress_bar() as bar:
        planned = opened(project).plan(year, out, accept, progress=bar)
    show(planned.blocks)


@second_core("tasks.forecasting")
def backtest(project: ProjectArgument, out: OutOption = None) -> None:
    """Score each strategy against what then happened."""
    with progress_bar() as bar:
        scored = opened(project).backtest(out, progress=bar)
    answer(scored)
