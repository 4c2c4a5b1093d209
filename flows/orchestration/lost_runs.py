"""A yearly run must not be lost because the machine was off, or went down during it."""

from datetime import UTC, datetime
from uuid import UUID

from prefect import get_client
from prefect.client.orchestration import PrefectClient
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun, State
from prefect.client.schemas.sorting import FlowRunSort
from prefect.states import Crashed

_UNDER_WAY = ("PENDING", "RUNNING", "CANCELLING")
_CUT_SHORT = ("CRASHED", "CANCELLED")
_FINISHED = ("COMPLETED", "FAILED")


async def make_up_for_lost_runs(deployment: UUID) -> bool:
    """Leaves one run due for all that were lost, since each would make the same plan today.

    Call it only while nothing serves the deployment. Tells whether a run is now due.
    """
    async with get_client() as client:
        for run in await _newest_first(client, deployment, _UNDER_WAY):
            state: State[None] = Crashed(message="`krplan serve` or its machine went down.")
            await client.set_flow_run_state(run.id, state, force=True)
        due = await client.get_scheduled_flow_runs_for_deployments([deployment], datetime.now(UTC))
        for surplus in [run for run in due if run.auto_scheduled][:-1]:
            await client.delete_flow_run(surplus.id)
        if due:
            return True
        if await _last_was_cut_short(client, deployment):
            await client.create_flow_run_from_deployment(deployment)
            return True
    return False


async def _last_was_cut_short(client: PrefectClient, deployment: UUID) -> bool:
    """A make-up run does not count: one that brings the machine down would repeat for ever."""
    ended = await _newest_first(client, deployment, _CUT_SHORT + _FINISHED)
    return any(run.auto_scheduled and run.state_type in _CUT_SHORT for run in ended[:1])


async def _newest_first(
    client: PrefectClient, deployment: UUID, states: tuple[str, ...]
) -> list[FlowRun]:
    wanted = {"deployment_id": {"any_": [deployment]}, "state": {"type": {"any_": states}}}
    return await client.read_flow_runs(
        flow_run_filter=FlowRunFilter.model_validate(wanted),
        sort=FlowRunSort.EXPECTED_START_TIME_DESC,
    )
