"""The gate's rules, with their default severities. What each means is in the text catalogue."""

from dataclasses import dataclass
from typing import Literal

from schemas.findings import Severity


@dataclass(frozen=True)
class Rule:
    name: str
    scope: Literal["file", "history", "plan"]
    severity: Severity
    # False where the rows that break the rule cannot be used at all.
    adjustable: bool = True


RULES = {
    rule.name: rule
    for rule in (
        Rule("conflicting_reports", "history", "error", adjustable=False),
        Rule("item_in_two_units", "history", "error"),
        Rule("commissioning_changed", "history", "error"),
        Rule("kr_disappeared", "history", "error"),
        Rule("item_vanished", "history", "warning"),
        Rule("item_returned", "history", "warning"),
        Rule("unit_missing", "history", "warning"),
        Rule("unit_size_jump", "history", "warning"),
        Rule("report_superseded", "history", "warning"),
        Rule("not_ingested", "plan", "warning"),
        Rule("parameter_moved", "plan", "warning"),
        Rule("volume_moved", "plan", "warning"),
        Rule("strategy_lost", "plan", "warning"),
        Rule("past_economic_life", "plan", "warning"),
    )
}
