"""A command's arguments, whatever the shell that passed them."""

import os
import sys
from glob import glob
from pathlib import Path
from typing import Any

from krplan.typed_text import require_readable


def as_meant(value: Any) -> Any:
    """Text stays as it was typed. On Windows, whose shells expand nothing, a path's `~`, variables
    and wildcards are expanded here: Typer would do that to a reason too."""
    if isinstance(value, str):
        require_readable(value)
    elif sys.platform == "win32" and isinstance(value, Path):
        found = expanded(value)
        return found[0] if len(found) == 1 else value
    elif isinstance(value, list | tuple):
        if sys.platform == "win32" and all(isinstance(each, Path) for each in value):
            return [path for each in value for path in expanded(each)]
        return [as_meant(each) for each in value]
    return value


def expanded(path: Path) -> list[Path]:
    """A file that has just that name is the one meant."""
    if os.path.lexists(path):
        return [path]
    pattern = os.path.expandvars(os.path.expanduser(path))  # noqa: PTH111 - Path's can raise
    return [Path(each) for each in sorted(glob(pattern, recursive=True)) or [pattern]]  # noqa: PTH207
