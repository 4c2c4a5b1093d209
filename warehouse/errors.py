"""Why a warehouse cannot be used."""

from krplan.errors import KrplanError


class WarehouseError(KrplanError):
    """The file is absent, damaged, too new, or cannot be written."""


class WarehouseBusyError(WarehouseError):
    """Another process has it open. Trying again later can succeed."""
