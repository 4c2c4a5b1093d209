"""A yearly run must not be lost because the machine was off, nor made when nobody wants it."""

from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from prefect import get_client
from prefect.client.orchestration import PrefectClient
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.sorting import FlowRunSort
from prefect.states import Cancelled, Crashed

# How Prefect's runner marks a run that it cancels because it is itself being stopped.
SHUTDOWN_MESSAGE = "Runner is shutting down."


async def make_up_for_lost_runs(deployment: UUID, *, paused: bool) -> bool:
    """Leaves one run due for all that were lost, since each would make the same plan today.

    Call it only while nothing serves the deployment. Tells whether a run is now due.
    """
    async with get_client() as client:
        for run in await _newest_first(client, deployment, "PENDING", "RUNNING", "CANCELLING"):
            ending: Any = Cancelled if run.state_type == "CANCELLING" else Crashed
            state = ending(message="`krplan serve` or its machine went down.")
            await client.set_flow_run_state(run.id, state, force=True)
        due = await client.get_scheduled_flow_runs_for_deployments([deployment], datetime.now(UTC))
        missed = [run for run in due if run.auto_scheduled]
        surplus = missed if paused else missed[:-1]
        for run in surplus:
            await client.delete_flow_run(run.id)
        if len(due) > len(surplus):
            return True
        if not paused and await _last_was_cut_short(client, deployment):
            await client.create_flow_run_from_deployment(deployment)
            return True
    return False


async def _last_was_cut_short(client: PrefectClient, deployment: UUID) -> bool:
    """By a crash or a stop of `serve`, and not by someone who cancelled it.

    A make-up run does not count: one that brings the machine down would repeat for ever.
    """
    ended = await _newest_first(client, deployment, "COMPLETED", "FAILED", "CRASHED", "CANCELLED")
    now = datetime.now(UTC)
    last = next((run for run in ended if (run.expected_start_time or now) <= now), None)
    if last is None or last.state is None or not last.auto_scheduled:
        return False
    return last.state.is_crashed() or last.state.message == SHUTDOWN_MESSAGE


async def _newest_first(client: PrefectClient, deployment: UUID, *states: str) -> list[FlowRun]:
    wanted = {"deployment_id": {"any_": [deployment]}, "state": {"type": {"any_": states}}}
    return await client.read_flow_runs(
        flow_run_filter=FlowRunFilter.model_validate(wanted),
        sort=FlowRunSort.EXPECTED_START_TIME_DESC,
    )
