"""`krplan backup` and `krplan restore`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.options import ProjectArgument
from flows.terminal import show, tell

_FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="The backup, a zip file.")]


def backup(project: ProjectArgument, file: _FileArgument) -> None:
    """Pack the warehouse, inputs and outputs into one file."""
    from tasks.audit.backup import back_up
    from tasks.project.files import ProjectFolder

    show(back_up(ProjectFolder(project), file).blocks)


def restore(project: ProjectArgument, file: _FileArgument) -> None:
    """Bring a project back from a backup."""
    from tasks.audit.backup import restore

    restored = restore(file, project)
    for warning in restored.warnings:
        tell(warning)
    show(restored.blocks)
