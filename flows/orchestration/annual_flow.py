"""The annual flow as `krplan run` calls it, and by the name that older deployments give it."""

import sys
from typing import Any

import httpx

from flows.annual import annual_plan
from flows.orchestration.engine import TaskRunner, sending_records
from flows.runner import Distribute
from flows.session import Planned, Request
from krplan.errors import KrplanError

scheduled: Any = annual_plan


def run_flow(request: Request, distribute: Distribute | None) -> Planned:
    """One flow run in this process, on the server that Prefect's settings name."""
    runner = TaskRunner(request.accept, distribute)
    try:
        with sending_records(), runner:
            scheduled(request.project, request.year, request.out, return_state=True)
    except httpx.HTTPError as error:
        # What the pipeline did still stands, and is in the audit trail.
        problem = f"The Prefect server stopped answering ({type(error).__name__})"
        if runner.result is None:
            raise KrplanError(f"{problem}, so nothing was run. Try again.") from None
        print(f"{problem}, so its record of this run is incomplete.", file=sys.stderr)
    if runner.result is None:
        raise KrplanError("The Prefect server did not let the flow run start. See its UI for why.")
    if isinstance(runner.result, Exception):
        raise runner.result
    return runner.result
