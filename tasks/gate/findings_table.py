"""Findings and waivers as flat tables."""

from collections.abc import Iterable

import pyarrow as pa

from schemas.findings import Finding
from schemas.waiver import Waiver

_FINDING_COLUMNS = ("severity", "rule", "file", "row", "column", "value", "message")
_WAIVER_COLUMNS = ("accepted_by", "accepted_at", "reason", *_FINDING_COLUMNS)


def findings_table(findings: Iterable[Finding]) -> pa.Table:
    return _table(_FINDING_COLUMNS, [_flat(finding) for finding in findings])


def waivers_table(waivers: Iterable[Waiver]) -> pa.Table:
    rows = [
        vars(waiver) | {"accepted_at": waiver.accepted_at.isoformat()} | _flat(finding)
        for waiver in waivers
        for finding in waiver.findings
    ]
    return _table(_WAIVER_COLUMNS, rows)


def _flat(finding: Finding) -> dict[str, object]:
    sheet = f"Sheet {finding.sheet}: " if finding.sheet else ""
    return vars(finding) | {"message": sheet + finding.message}


def _table(columns: Iterable[str], rows: list[dict[str, object]]) -> pa.Table:
    return pa.table({column: [row[column] for row in rows] for column in columns})
