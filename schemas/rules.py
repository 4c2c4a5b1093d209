"""The gate's rules, as rules.toml defines them."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.resources import files
from typing import Any, Literal

from schemas.findings import Severity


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
    message: str = ""


_FIXED: dict[str, Any] = {"severity": "error", "adjustable": False}
_DEFINITIONS: dict[Any, Any] = tomllib.loads((files("schemas") / "rules.toml").read_text("utf-8"))
RULES = {
    name: Rule(name=name, scope=scope, **each | (_FIXED if each["severity"] == "fixed" else {}))
    for scope, rules in _DEFINITIONS.items()
    for name, each in rules.items()
}
