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
        Rule("unreadable_file", "file", "error", adjustable=False),
        Rule("file_too_large", "file", "error", adjustable=False),
        Rule("no_table", "file", "error", adjustable=False),
        Rule("missing_column", "file", "error", adjustable=False),
        Rule("duplicate_column", "file", "error", adjustable=False),
        Rule("misspelt_column", "file", "error"),
        Rule("column_ignored", "file", "warning"),
        Rule("sheet_ignored", "file", "warning"),
        Rule("row_ignored", "file", "warning"),
        Rule("shifted_row", "file", "error", adjustable=False),
        Rule("row_cut_off", "file", "error", adjustable=False),
        Rule("status_in_heading", "file", "error"),
        Rule("total_disagrees", "file", "warning"),
        Rule("several_items", "file", "error"),
        Rule("implausible_value", "file", "warning"),
        Rule("measure_unknown", "file", "warning"),
        Rule("looks_merged", "file", "warning"),
        Rule("missing_value", "file", "error", adjustable=False),
        Rule("unreadable_value", "file", "error", adjustable=False),
        Rule("damaged_id", "file", "error"),
        Rule("report_in_future", "file", "error"),
        Rule("title_disagrees", "file", "warning"),
        Rule("commissioned_after_report", "file", "error", adjustable=False),
        Rule("kr_before_commissioning", "file", "error", adjustable=False),
        Rule("kr_after_report", "file", "error", adjustable=False),
        Rule("kr_count_disagrees", "file", "warning"),
        Rule("duplicate_item", "file", "error", adjustable=False),
        Rule("unknown_type", "file", "error", adjustable=False),
        Rule("unknown_status", "file", "error", adjustable=False),
        Rule("unknown_group", "file", "error"),
        Rule("unknown_climate", "file", "error"),
        Rule("missing_reference", "file", "error", adjustable=False),
        Rule("duplicate_reference", "file", "error", adjustable=False),
        Rule("misnamed_reference", "file", "error"),
        Rule("reference_ignored", "file", "warning"),
        Rule("modernisation_incomplete", "file", "warning"),
        Rule("conflicting_reports", "history", "error", adjustable=False),
        Rule("item_in_two_units", "history", "error"),
        Rule("commissioning_changed", "history", "error"),
        Rule("kr_disappeared", "history", "error"),
        Rule("item_vanished", "history", "warning"),
        Rule("item_returned", "history", "warning"),
        Rule("unit_missing", "history", "warning"),
        Rule("unit_size_jump", "history", "warning"),
        Rule("report_superseded", "history", "warning"),
        Rule("correction_doubtful", "history", "error"),
        Rule("not_ingested", "plan", "warning"),
        Rule("kr_history_missing", "plan", "warning"),
        Rule("strength_mismatch", "plan", "warning"),
        Rule("price_base_moved", "plan", "warning"),
        Rule("parameter_moved", "plan", "warning"),
        Rule("volume_moved", "plan", "warning"),
        Rule("strategy_lost", "plan", "warning"),
        Rule("past_economic_life", "plan", "warning"),
        Rule("study_infeasible", "plan", "warning"),
    )
}
