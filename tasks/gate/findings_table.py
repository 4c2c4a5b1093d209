"""Findings and waivers as flat tables."""

from collections.abc import Iterable

import pyarrow as pa

from krplan.messages import Language, Message, worded
from schemas.findings import Finding
from schemas.waiver import Waiver

_FINDING_COLUMNS = ("severity", "rule", "file", "row", "column", "value", "message")
_WAIVER_COLUMNS = ("accepted_by", "accepted_at", "reason", *_FINDING_COLUMNS)


def findings_table(
    findings: Iterable[Finding], language: Language = "en", *, in_app: bool = False
) -> pa.Table:
    return _table(_FINDING_COLUMNS, [_flat(finding, language, in_app) for finding in findings])


def waivers_table(
    waivers: Iterable[Waiver], language: Language = "en", *, in_app: bool = False
) -> pa.Table:
    rows = [
        vars(waiver)
        | {"accepted_at": waiver.accepted_at.isoformat()}
        | _flat(finding, language, in_app)
        for waiver in waivers
        for finding in waiver.findings
    ]
    return _table(_WAIVER_COLUMNS, rows)


def _flat(finding: Finding, language: Language, in_app: bool) -> dict[str, object]:
    message = finding.message
    if not isinstance(message, Message):
        language = "en"  # An earlier release stored no more than the English.
    if finding.sheet:
        message = Message("finding_line.on_sheet", sheet=finding.sheet, message=message)
    return vars(finding) | {"message": worded(message, language, in_app=in_app)}


def _table(columns: Iterable[str], rows: list[dict[str, object]]) -> pa.Table:
    return pa.table({column: [row[column] for row in rows] for column in columns})
