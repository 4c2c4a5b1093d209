"""`krplan backup` and `krplan restore`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.options import ProjectArgument
from flows.terminal import show, tell
from tasks.texts.plain_text import counted

_FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="The backup, a zip file.")]


def backup(project: ProjectArgument, file: _FileArgument) -> None:
    """Pack the warehouse, inputs and outputs into one file."""
    from tasks.audit.backup import back_up
    from tasks.project.files import ProjectFolder

    entries = back_up(ProjectFolder(project), file)
    show([f"{file} holds the project with its {counted(len(entries), 'run')}."])


def restore(project: ProjectArgument, file: _FileArgument) -> None:
    """Bring a project back from a backup."""
    from tasks.audit.backup import restore
    from tasks.audit.published import SET_ASIDE, unknown_runs
    from tasks.project.files import ProjectFolder

    entries, kept = restore(file, project)
    for path in kept:
        tell(f"{path} differs from the backup's, and was left as it is.")
    if newer := list(unknown_runs(ProjectFolder(project).out, entries)):
        for line in [*newer, f"The backup is older. `krplan verify` fails until you {SET_ASIDE}"]:
            tell(line)
    show([f"Restored {counted(len(entries), 'run')} into {project}."])
