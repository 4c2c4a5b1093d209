"""The one catalogue of texts. Each TOML file here gives its keys in every language:

    [work]
    kr = { en = "KR", ru = "КР" }

`text("work.kr", "ru")` then gives the Russian one. Texts may hold `{named}` places. Input
columns and rules bring their own, from schemas/.
"""

import tomllib
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.resources import files
from typing import Any

from schemas.reference import INPUT_COLUMNS
from schemas.rules import RULES
from schemas.vocabulary import Language


def text(key: str, language: Language = "en", /, **values: object) -> str:
    return catalogue()[key][language].format(**values)


def sentences(keys: str, language: Language = "en") -> str:
    """The texts of a `note_keys` cell."""
    return " ".join(text(key, language) for key in keys.split())


@cache
def catalogue() -> dict[str, Mapping[str, str]]:
    entries = {f"column.{name}": column.label for name, column in INPUT_COLUMNS.items()}
    entries |= {f"rule.{name}": rule.meaning for name, rule in RULES.items()}
    for file in files(__name__).iterdir():
        if file.name.endswith(".toml"):
            for key, entry in _entries(tomllib.loads(file.read_text(encoding="utf-8")), ""):
                if entries.setdefault(key, entry) is not entry:
                    raise KeyError(f"{file.name} defines the text {key} a second time")
    return entries


def _entries(table: dict[str, Any], prefix: str) -> Iterator[tuple[str, dict[str, str]]]:
    for name, value in table.items():
        if "en" in value:
            yield prefix + name, value
        else:
            yield from _entries(value, f"{prefix}{name}.")
