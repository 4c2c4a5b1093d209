"""The rule that holds the units of the authorised strength against those that reported."""

from collections.abc import Iterator

from schemas.findings import Finding
from schemas.fleet import Fleet

_MOST_NAMED = 5


def strength_mismatches(fleet: Fleet) -> Iterator[Finding]:
    severity = fleet.settings.gate.severity("strength_mismatch")
    listed = set(fleet.reference.authorised_strength["unit_id"].dropna())
    if severity is None or not listed:
        return
    holding = set(fleet.held["unit_id"].unique())
    has_totals = fleet.reference.authorised_strength["unit_id"].isna().any()
    faults = (
        (listed - holding, "lists units that report no items: {}. Check their spelling"),
        (set() if has_totals else holding - listed, "lacks units that hold items: {}. Add them"),
    )
    for units, fault in faults:
        if units:
            names = ", ".join(sorted(units)[:_MOST_NAMED]) + " and more" * (
                len(units) > _MOST_NAMED
            )
            yield Finding(
                severity=severity,
                rule="strength_mismatch",
                column="unit_id",
                value=names,
                message=f"The table of authorised strength {fault.format(names)}, or the review "
                "will compare holdings with the strength of other units.",
            )
