"""The rule about units whose reports say nothing of past KRs."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from schemas.findings import Finding
from schemas.fleet import Fleet
from tasks.forecasting.encoding import history_missing_from


def units_without_history(fleet: Fleet) -> Iterator[Finding]:
    severity = fleet.settings.gate.severity("kr_history_missing")
    if severity is None:
        return
    latest = fleet.rows[fleet.rows["report_year"] == fleet.year]
    missing = ~np.isnan(history_missing_from(replace(fleet, rows=latest)))
    for unit_id in sorted(latest.loc[missing, "unit_id"].unique()):
        yield Finding(
            severity=severity,
            rule="kr_history_missing",
            column="last_kr_year",
            value=unit_id,
            message=f"Unit {unit_id} reports no KR, though its items are well past their norms, so "
            "the forecast for it is rough. Have it fill in last_kr_year and kr_count, with 0 for "
            "an item that has had none.",
            unit_id=unit_id,
            report_year=fleet.year,
        )
