"""`krplan backup` and `krplan restore`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.api import Project
from flows.options import ProjectArgument
from flows.terminal import answer, opened, speak_as

_FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="The backup, a zip file.")]


def backup(project: ProjectArgument, file: _FileArgument) -> None:
    """Pack the warehouse, inputs and outputs into one file."""
    answer(opened(project).backup(file))


def restore(project: ProjectArgument, file: _FileArgument) -> None:
    """Bring a project back from a backup."""
    speak_as(project)
    restored = Project.restore(project, file)
    speak_as(project)  # its settings may have come only now
    answer(restored)
