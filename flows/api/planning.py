"""Making a plan, and scoring the strategies."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from flows.api.workspace import StrPath, Workspace, optional_path
from flows.runner import OnProgress, Runner, ShouldCancel, in_batches
from krplan.messages import Message
from tasks.texts.answer import Answer

if TYPE_CHECKING:
    import pandas as pd

    from flows.session import Planned
    from schemas.forecast import Backtest


def plan(
    project: Workspace,
    year: int | None = None,
    out: StrPath | None = None,
    accept: str | None = None,
    *,
    progress: OnProgress | None = None,
    cancel: ShouldCancel | None = None,
) -> "Planned":
    """Plan from the ingested reports of `year`, or the latest, and put the plan on record.

    Its files go to `out`, or to out/<run id>. `accept` is the reason for going on despite errors.
    """
    from flows.annual import admit, make_plan
    from flows.session import Request, open_project
    from flows.whatif import Keeping

    request = Request(project.folder, year, optional_path(out), accept)
    runner = (Keeping if project.keeps else Runner)(progress, cancel)
    with runner, open_project(request) as session:
        gated = admit(session)
        planned = make_plan(session, gated)
    if isinstance(runner, Keeping):
        runner.keep_in(project.memo, session, gated)
    return planned


@dataclass(frozen=True)
class Backtested(Answer):
    run_id: str
    folder: Path
    backtest: "Backtest" = field(repr=False)

    def table(self, name: str) -> "pd.DataFrame":
        """The rows of NAME.csv."""
        from flows.frames import frame_named
        from tasks.publish.backtest import backtest_tables

        return frame_named(name, backtest_tables(self.backtest))


def backtest(
    project: Workspace,
    out: StrPath | None = None,
    *,
    progress: OnProgress | None = None,
    cancel: ShouldCancel | None = None,
) -> Backtested:
    """Score each strategy against what then happened, and put the scores on record."""
    from flows.annual import admit
    from flows.session import Request, open_project
    from flows.steps import planning
    from flows.summary import backtest_blocks
    from tasks.forecasting import strategy_findings
    from tasks.gate.causes import cause_lines
    from tasks.project.stored_work import StoredWork
    from tasks.publish.backtest import publish_backtest

    request = Request(project.folder, out=optional_path(out))
    with Runner(progress, cancel), open_project(request) as session:
        gated = admit(session)
        with session.run("backtest") as run:
            fleet = planning.load(session, gated)
            scored = planning.backtest(fleet, in_batches, None, StoredWork.of(session.project))
            folder = session.folder_for(run)
            publish_backtest(run, gated.entry.run_no, fleet, scored, folder)
    blocks = [*backtest_blocks(scored), Message("summary.tables_in", folder=folder)]
    warnings = list(cause_lines(strategy_findings(fleet, scored)))
    return Backtested(run.run_id, folder, scored, blocks=blocks, warnings=warnings)
