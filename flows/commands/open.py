"""`krplan open`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.terminal import show, speak_as, tell
from krplan.messages import Message


def open(
    project: Annotated[
        Path | None,
        typer.Argument(metavar="[PROJECT]", help="Its folder. Default: choose in the browser."),
    ] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="Default: any free one.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address to open.")
    ] = False,
    shortcut: Annotated[
        bool, typer.Option("--shortcut", help="Write a file that opens it by a double click.")
    ] = False,
) -> None:
    """Do the whole year's work in your browser. Nothing leaves this machine."""
    speak_as(project or Path())
    if shortcut:
        from flows.web.launcher import write_shortcut

        show([Message("open.shortcut", file=write_shortcut(project))])
        return
    from flows.web.server import serve

    def announce(address: str) -> None:
        print(address, flush=True)
        tell(Message("open.running"))

    serve(project, port, announce, browser=not no_browser)
