"""Why a warehouse cannot be used."""

from pathlib import Path

from krplan.errors import KrplanError, ProjectBusy, UsageError
from krplan.messages import Message


class NoWarehouseError(UsageError):
    def __init__(self, path: Path) -> None:
        super().__init__(Message("warehouse_fault.absent", path=path))


class WarehouseError(KrplanError):
    """The file is damaged, too new, or cannot be written."""


class WarehouseBusyError(WarehouseError, ProjectBusy):
    """Another process has it open. Trying again later can succeed."""
