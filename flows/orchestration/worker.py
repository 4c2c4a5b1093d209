"""What runs on a Dask worker. It needs neither Prefect, nor its server, nor the project's files."""

import pickle
import signal
import traceback
from typing import Any

from krplan.errors import UsageError
from krplan.messages import Message
from tasks.project.versions import versions


def dask_setup(_: object) -> None:
    """Dask calls this in each local worker. Ctrl-C is for the command, which then stops them."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def code_versions() -> dict[str, str]:
    """What the audit trail records of the code, and so what every worker must share."""
    return {name: value for name, value in versions().items() if name not in ("platform", "python")}


def do_batch(expected: dict[str, str], work: bytes, batch: bytes) -> tuple[Any, Exception | None]:
    """The result or the error. Raised here, an error would go to the worker's log with its cells.

    The work arrives pickled, so that Dask does not search it for keys and futures.
    """
    try:
        _require_versions(expected)
        return pickle.loads(work)(pickle.loads(batch)), None
    except Exception as error:
        error.add_note(f"On a Dask worker:\n{traceback.format_exc()}")
        return None, error


def _require_versions(expected: dict[str, str]) -> None:
    here = code_versions()
    differences = [
        Message("dask.other_version", name=name, found=here.get(name), wanted=wanted)
        for name, wanted in expected.items()
        if here.get(name) != wanted
    ]
    if differences:
        raise UsageError(Message("dask.other_versions", differences=differences))
