"""krplan's other packages have everyday names, so a user's own tasks.py can hide one."""

import sys
from importlib.util import find_spec
from pathlib import Path

from krplan.errors import UsageError
from krplan.messages import Message

_PACKAGES = ("flows", "tasks", "warehouse", "schemas")


class HiddenPackageError(UsageError, ImportError):
    """Python finds somebody else's module under the name of one of krplan's packages."""


def require_own_packages() -> None:
    root = Path(__file__).resolve().parents[1]
    for name in _PACKAGES:
        found = _place_of(name)
        if found and not found.resolve().is_relative_to(root / name):
            raise HiddenPackageError(Message("package.hidden", name=name, path=str(found)))


def _place_of(name: str) -> Path | None:
    if file := getattr(sys.modules.get(name), "__file__", None):
        return Path(file)
    spec = find_spec(name)
    places = [spec.origin, *(spec.submodule_search_locations or ())] if spec else []
    return next((Path(place) for place in places if place), None)
