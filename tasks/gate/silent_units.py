"""The rule about units whose reports say nothing of past KRs."""

from collections.abc import Iterator

from schemas.findings import Finding
from schemas.fleet import Fleet

# So many items, this far past their norms without a KR, are not chance.
_LEAST_ITEMS = 5
_TIMES_THE_NORM = 1.5


def silent_units(fleet: Fleet) -> Iterator[Finding]:
    severity = fleet.settings.gate.severity("kr_history_missing")
    if severity is None:
        return
    held = fleet.held
    norms = fleet.reference.equipment_types.set_index("equipment_type")["norm_years"]
    age = fleet.year - held["commissioned_year"]
    units = held[["unit_id"]].assign(
        old=age > _TIMES_THE_NORM * held["equipment_type"].map(norms),
        told=held["last_kr_year"].notna() | held["kr_count"].notna(),
    )
    for unit_id, old, told in units.groupby("unit_id").sum().itertuples():
        if old >= _LEAST_ITEMS and not told:
            yield Finding(
                severity=severity,
                rule="kr_history_missing",
                column="last_kr_year",
                value=unit_id,
                message=f"Unit {unit_id} reports no past KR, though {old} of its items are far "
                "past their norms, so the forecast for it is unreliable. Have it fill in "
                "last_kr_year and kr_count, with 0 for an item that has had none.",
                unit_id=unit_id,
                report_year=fleet.year,
            )
