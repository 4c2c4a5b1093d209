"""The scheduled run."""

from typing import Annotated

import typer

from flows.options import ProjectArgument


def serve(
    project: ProjectArgument,
    cron: Annotated[
        str | None,
        typer.Option(help="When to run, such as '0 6 1 2 *'. Default: schedule.cron."),
    ] = None,
    timezone: Annotated[
        str | None,
        typer.Option(help="Such as Europe/Paris. Default: schedule.timezone."),
    ] = None,
    port: Annotated[
        int,
        typer.Option(min=0, max=65535, help="Of the server that it starts; 0 takes a free one."),
    ] = 4200,
) -> None:
    """Run the annual flow on a schedule, until stopped."""
    from flows.orchestration.launch import serve_project

    serve_project(project, cron, timezone, port)
