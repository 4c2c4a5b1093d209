"""The gate's rules, as rules.toml defines them."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files
from string import Formatter
from typing import Any, Literal

from krplan.messages import CATALOGUE, Message, template
from schemas.findings import Severity
from schemas.reference import column_name


@dataclass(frozen=True, kw_only=True)
class Rule:
    """The fields are explained at the top of rules.toml."""

    name: str
    scope: Literal["file", "history", "plan"]
    severity: Severity
    # False where the rows that break the rule cannot be used at all.
    adjustable: bool = True
    meaning: Mapping[str, str]
    remedy: Mapping[str, str] | None = None
    column: str | None = None

    @property
    def title(self) -> Message:
        return Message(f"rule.{self.name}")

    def breach(self, row: Mapping[Any, Any]) -> Message:
        """What to say of a row that breaks it, from texts/breaches.toml."""
        return Message(f"breach.{self.name}", **{name: _cell(row, name) for name in self._places})

    @cached_property
    def _places(self) -> list[str]:
        text = template(f"breach.{self.name}", "en")
        return [name for _, name, _, _ in Formatter().parse(text) if name]


def _cell(row: Mapping[Any, Any], name: str) -> object:
    if name not in row:
        other_row, _, name = name.partition("_")
        row = row[other_row]
    return column_name(row[name]) if name == "column" else row[name]


_FIXED: dict[str, Any] = {"severity": "error", "adjustable": False}
_DEFINITIONS: dict[Any, Any] = tomllib.loads((files("schemas") / "rules.toml").read_text("utf-8"))
RULES = {
    name: Rule(name=name, scope=scope, **each | (_FIXED if each["severity"] == "fixed" else {}))
    for scope, rules in _DEFINITIONS.items()
    for name, each in rules.items()
}
CATALOGUE.add({f"rule.{name}": rule.meaning for name, rule in RULES.items()})
