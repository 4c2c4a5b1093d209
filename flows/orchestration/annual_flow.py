"""The annual flow, as `krplan run` calls it and as the schedule does."""

import sys
import traceback
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from time import sleep

import httpx
from prefect import flow, get_run_logger
from prefect.client.schemas.objects import State
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.states import Completed

from flows import pipeline
from flows.orchestration.artifacts import attach_findings, attach_summary
from flows.orchestration.step_tasks import FlowRunner, Spread, failed_state
from flows.pipeline import Outcome, Request
from flows.progress import ProgressRunner
from krplan.errors import KrplanError
from krplan.version import __version__
from schemas.findings import FindingsError
from warehouse.errors import WarehouseBusyError

# Seconds between tries while another process holds the warehouse. Nothing else is retried.
WAITS_AT_A_TERMINAL = (1, 2, 4)
WAITS_ON_SCHEDULE = (5, 15, 40, 60, 180, 300, 600, 1200, 1200)

_as_flow = flow(
    name="krplan-annual",
    version=__version__,
    description="Ingest the units' reports, pass the gate, forecast, cost, fund and publish.",
    persist_result=False,
    log_prints=False,
    retries=0,
)


@dataclass
class AnnualRun:
    """What a flow run needs and gives besides the parameters and state that Prefect stores."""

    waits: Sequence[float]
    accept: str | None = None
    spread: Spread | None = None
    ending: Outcome | Exception | None = None

    def conduct(self, project: str, year: int | None, out: str | None) -> State[None]:
        with ProgressRunner() as progress:
            runner = FlowRunner(progress, self.spread)
            try:
                request = Request(Path(project), year, Path(out) if out else None, self.accept)
                self.ending = self._when_warehouse_is_free(request, runner)
            except Exception as error:
                self.ending = error
        runner.wait_until_recorded()
        if not isinstance(self.ending, Exception):
            attach_summary(self.ending)
            return Completed(message=f"Run {self.ending.run_id}")
        if isinstance(self.ending, FindingsError) and self.ending.findings:
            attach_findings(self.ending.findings)
        return failed_state(self.ending)

    def _when_warehouse_is_free(self, request: Request, runner: FlowRunner) -> Outcome:
        for seconds in self.waits:
            try:
                return pipeline.annual(request, runner)
            except WarehouseBusyError:
                notice = f"Another process is using the warehouse. Trying again in {seconds} s."
                get_run_logger().warning(notice)
                print(notice, file=sys.stderr)
                sleep(seconds)
        return pipeline.annual(request, runner)


def run_flow(request: Request, spread: Spread | None) -> Outcome:
    """One flow run in this process, on the server that Prefect's settings name."""
    run = AnnualRun(WAITS_AT_A_TERMINAL, request.accept, spread)

    @_as_flow
    def annual(project: str, year: int | None, out: str | None) -> State[None]:
        return run.conduct(project, year, out)

    out = str(request.out) if request.out else None
    patience = None
    try:
        annual(str(request.project), request.year, out, return_state=True)
    except httpx.HTTPError as error:
        # Each unsent event takes seconds to give up on, and the result should not wait for that.
        patience = 0
        # What the pipeline did still stands, and is in the audit trail.
        problem = f"The Prefect server stopped answering ({type(error).__name__})"
        if run.ending is None:
            raise KrplanError(f"{problem}, so nothing was run. Try again.") from None
        print(f"{problem}, so its record of this run is incomplete.", file=sys.stderr)
    finally:
        # Left to the end of the process, these would call a server that has gone.
        APILogWorker.drain_all(patience)
        EventsWorker.drain_all(patience)
    if run.ending is None:
        raise KrplanError("The Prefect server did not let the flow run start. See its UI for why.")
    if isinstance(run.ending, Exception):
        raise run.ending
    return run.ending


@_as_flow
def scheduled(project: str, year: int | None = None, out: str | None = None) -> State[None]:
    run = AnnualRun(WAITS_ON_SCHEDULE)
    state = run.conduct(project, year, out)
    if isinstance(run.ending, KrplanError):
        print(f"The scheduled run failed. {run.ending}", file=sys.stderr)
    elif isinstance(run.ending, Exception):
        traceback.print_exception(run.ending)
    elif run.ending is not None:
        print(f"Run {run.ending.run_id} is in {run.ending.folder}", flush=True)
    return state
