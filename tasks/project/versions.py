"""Exactly which code is running."""

import platform
from collections.abc import Mapping
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path

from krplan.version import __version__

_PACKAGES = ("flows", "tasks", "warehouse", "schemas", "krplan")
# Those that can move a figure.
_LIBRARIES = (
    "duckdb",
    "numpy",
    "pandas",
    "pandera",
    "pyarrow",
    "pydantic",
    "python-calamine",
    "scipy",
)


@cache
def code_digest() -> str:
    """Tells apart two builds that bear one version number."""
    root = Path(__file__).parents[2]
    hasher = sha256()
    for package in _PACKAGES:
        for file in sorted((root / package).rglob("*")):
            if file.suffix in (".py", ".sql", ".toml"):
                hasher.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return hasher.hexdigest()[:16]


@cache
def versions() -> dict[str, str]:
    own = {"krplan": __version__, "code": code_digest(), "python": platform.python_version()}
    machine = {"platform": f"{platform.system()} {platform.machine()}"}
    return own | machine | {library: version(library) for library in _LIBRARIES}


def version_changes(old: Mapping[str, str], new: Mapping[str, str]) -> list[str]:
    names = [name for name in {**old, **new} if old.get(name) != new.get(name)]
    return [f"{name} {old.get(name, 'none')} → {new.get(name, 'none')}" for name in names]
