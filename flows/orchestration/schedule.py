"""Runs the annual flow on its timetable until told to stop."""

import asyncio
import signal
import socket
from contextlib import suppress
from pathlib import Path
from uuid import UUID

import httpx
from prefect import get_client
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from flows.orchestration.annual_flow import scheduled
from flows.orchestration.artifacts import project_key
from flows.orchestration.lost_runs import make_up_for_lost_runs
from flows.orchestration.own_server import PASSWORD_FILE, OwnServer
from flows.orchestration.timetable import Timetable
from flows.terminal import tell
from krplan.errors import KrplanError
from krplan.messages import Message

POLL_SECONDS = 5


def keep_schedule(project: Path, timetable: Timetable, own: OwnServer | None) -> None:
    try:
        asyncio.run(_keep_schedule(project, timetable, own))
    except* (httpx.HTTPError, RuntimeError) as failures:
        if own:
            own.require_running()
        raise KrplanError(Message("schedule.failed", error=str(failures.exceptions[0]))) from None
    if own:
        own.require_running()
    tell(Message("schedule.stopped"))


async def _keep_schedule(project: Path, timetable: Timetable, own: OwnServer | None) -> None:
    runner = Runner(
        name=project_key(project, host="" if own else socket.gethostname()),
        query_seconds=POLL_SECONDS,
        # The runner starts whatever it fetches: with a head start, runs would begin early.
        prefetch_seconds=0,
        # The warehouse has one writer.
        limit=1,
        # Pausing would drop a run that falls due while the machine is off.
        pause_on_shutdown=False,
    )
    deployment, paused = await register(runner, project, timetable)
    if paused:
        tell(Message("schedule.paused"))
    if await make_up_for_lost_runs(deployment, paused=paused):
        tell(Message("schedule.missed"))
    # The runner takes these as a call to cancel the run in progress and return.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, runner.handle_sigterm)
    await asyncio.to_thread(_announce, runner.name, timetable, own)
    watch = asyncio.create_task(_stop_with_server(runner, own))
    try:
        await runner.start()
    finally:
        watch.cancel()


async def register(runner: Runner, project: Path, timetable: Timetable) -> tuple[UUID, bool]:
    """The deployment, and whether it is paused. What was paused or cancelled in the UI stays so."""
    paused, active = False, True
    async with get_client() as client:
        with suppress(ObjectNotFound):
            before = await client.read_deployment_by_name(f"{scheduled.name}/{runner.name}")
            paused = before.paused
            active = any(each.active for each in before.schedules) or not before.schedules
    deployment = await runner.aadd_flow(
        scheduled,
        # With a slug the schedule is updated. A new one would bring cancelled runs back.
        schedule=Cron(timetable.cron, timezone=timetable.timezone, active=active, slug="timetable"),
        paused=paused,
        parameters={"project": str(project)},
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    return deployment, paused or not active


async def _stop_with_server(runner: Runner, own: OwnServer | None) -> None:
    if own is None:
        return
    while own.process.poll() is None:
        await asyncio.sleep(1)
    await runner.astop()


def _announce(name: str, timetable: Timetable, own: OwnServer | None) -> None:
    times = ", ".join(time.isoformat(" ", "seconds") for time in timetable.next_times(3))
    tell(Message("schedule.deployment", name=f"{scheduled.name}/{name}"))
    tell(Message("schedule.times", cron=timetable.cron, zone=timetable.timezone, times=times))
    if own:
        tell(Message("schedule.sign_in", address=own.address, file=own.home / PASSWORD_FILE))
    tell(Message("command.stop_with"))
