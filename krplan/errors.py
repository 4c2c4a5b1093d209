"""Errors whose text is written for the user: what is wrong, where, and what to do."""


class KrplanError(Exception):
    """The command line prints these without a traceback and exits with `exit_status`."""

    exit_status = 1


class DataError(KrplanError, ValueError):
    """The data was refused."""


class UsageError(KrplanError, ValueError):
    """A wrong call or wrong settings."""

    exit_status = 2


class ProjectBusy(KrplanError):  # noqa: N818 - a released name
    """Another job holds the project. Trying again later can succeed."""


class Cancelled(KrplanError):  # noqa: N818 - it is no fault
    """The caller's `cancel` asked for the job to stop. Nothing on record is harmed."""

    exit_status = 130
