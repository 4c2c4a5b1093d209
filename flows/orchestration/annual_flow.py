"""The annual flow as `krplan run` calls it, and by the name that older deployments give it."""

from typing import Any

import httpx

from flows.annual import annual_plan
from flows.orchestration.engine import TaskRunner, sending_records
from flows.runner import Distribute
from flows.session import Planned, Request
from flows.terminal import tell
from krplan.errors import KrplanError
from krplan.messages import Message

scheduled: Any = annual_plan


def run_flow(request: Request, distribute: Distribute | None) -> Planned:
    """One flow run in this process, on the server that Prefect's settings name."""
    runner = TaskRunner(request.accept, distribute)
    try:
        with sending_records(), runner:
            scheduled(request.project, request.year, request.out, return_state=True)
    except httpx.HTTPError as error:
        # What the pipeline did still stands, and is in the audit trail.
        kind = type(error).__name__
        if runner.result is None:
            raise KrplanError(Message("prefect.silent_before", kind=kind)) from None
        tell(Message("prefect.silent_after", kind=kind))
    if runner.result is None:
        raise KrplanError(Message("prefect.not_started"))
    if isinstance(runner.result, Exception):
        raise runner.result
    return runner.result
