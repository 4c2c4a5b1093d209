"""Why a warehouse cannot be used."""

from pathlib import Path

from krplan.errors import KrplanError, UsageError


class NoWarehouseError(UsageError):
    def __init__(self, path: Path) -> None:
        super().__init__(f"{path} does not exist yet. Run `krplan ingest` first.")


class WarehouseError(KrplanError):
    """The file is damaged, too new, or cannot be written."""


class WarehouseBusyError(WarehouseError):
    """Another process has it open. Trying again later can succeed."""
