"""`krplan whatif`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.options import ProjectArgument, YearOption
from flows.second_process import second_core
from flows.terminal import answer, opened, progress_bar


@second_core("tasks.forecasting")
def whatif(
    project: ProjectArgument,
    files: Annotated[
        list[Path],
        typer.Argument(metavar="SCENARIO.toml...", help="Each holds the settings that it changes."),
    ],
    year: YearOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the files here instead of whatif/.")
    ] = None,
) -> None:
    """Compare other settings side by side, without putting a plan on record."""
    with progress_bar() as bar:
        tried = opened(project).whatif(files, year, out or project / "whatif", progress=bar)
    answer(tried)
