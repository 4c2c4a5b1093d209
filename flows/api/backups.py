"""A project in one zip file, and back."""

from pathlib import Path
from typing import TYPE_CHECKING

from flows.api.workspace import StrPath, Workspace

if TYPE_CHECKING:
    from tasks.audit.backup import Backup, Restored


def backup(project: Workspace, file: StrPath) -> "Backup":
    """Pack the warehouse, inputs and outputs into a new zip file."""
    from tasks.audit.backup import back_up
    from tasks.project.faults import plain_disk_errors
    from tasks.project.lock import sole_job

    with plain_disk_errors(), sole_job(project.files):
        return back_up(project.files, Path(file))


def restore(folder: StrPath, file: StrPath) -> "Restored":
    """Bring a project back into `folder` from a backup. Nothing there is overwritten."""
    from tasks.audit.backup import restore
    from tasks.project.faults import plain_disk_errors

    with plain_disk_errors():
        return restore(Path(file), Path(folder))
