"""One annual run, or a schedule of them, from starting the server to stopping it.

Prefect and the later steps take seconds to import, so that is done while the server starts.
"""

import os
from contextlib import ExitStack
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from flows.orchestration.connection import prefect_server, read_settings
from flows.orchestration.environment import apart_from_working_folder
from flows.orchestration.own_server import project_server, temporary_server
from flows.orchestration.serve_lock import sole_schedule
from flows.orchestration.timetable import Timetable
from flows.runner import Runner
from flows.session import Planned, Request
from flows.terminal import tell
from krplan.errors import UsageError
from krplan.messages import Message
from tasks.project.files import ProjectFolder

# The commands report in their own words. Prefect's log still goes to its server.
os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")


def run_annual(request: Request, dask: bool = False, scheduler: str | None = None) -> Planned:
    """Run the pipeline as a Prefect flow. Raises what the pipeline raises."""
    if scheduler is not None and not dask:
        raise UsageError(Message("prefect.scheduler_without_dask"))
    if dask and find_spec("prefect_dask") is None:
        raise UsageError(Message("prefect.no_dask"))
    ProjectFolder(request.project).settings()
    out = request.out.absolute() if request.out else None
    request = replace(request, project=request.project.absolute(), out=out)
    with apart_from_working_folder(), ExitStack() as running:
        with Runner() as progress, progress.working("Starting Prefect"):
            own = running.enter_context(prefect_server(temporary_server))
            from flows.orchestration.annual_flow import run_flow

            distribute = None
            if dask:
                from flows.orchestration.cluster import dask_cluster

                # The server clears its folder even if this process is killed.
                scratch = own.home if own else None
                distribute = running.enter_context(dask_cluster(scheduler, scratch))
            if own:
                for module in ("flows.steps.planning", "tasks.publish.plan"):
                    import_module(module)
                own.wait_until_ready()
        return run_flow(request, distribute)


def serve_project(folder: Path, cron: str | None, timezone: str | None, port: int) -> None:
    """Keep the project's schedule until Ctrl-C or SIGTERM."""
    project = ProjectFolder(folder.resolve())
    default = project.settings().schedule
    timetable = Timetable(
        default.cron if cron is None else cron, default.timezone if timezone is None else timezone
    )
    with apart_from_working_folder(), sole_schedule(project.scratch):
        # Checking the timetable imports Prefect, whose own settings may be the thing at fault.
        read_settings()
        timetable.next_times(1)
        with prefect_server(lambda: project_server(project.scratch, port)) as own:
            from flows.orchestration.schedule import keep_schedule

            if own:
                tell(Message("prefect.starting"))
                own.wait_until_ready()
            keep_schedule(project.folder, timetable, own)
