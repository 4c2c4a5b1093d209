"""The rules about what the reports leave out: past KRs, values, and whole units."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from schemas.covariates import LEAST_NUMERIC, further_cells
from schemas.findings import Finding
from schemas.fleet import Fleet
from tasks.forecasting.encoding import history_missing_from

_MOST_NAMED = 5


def units_without_history(fleet: Fleet) -> Iterator[Finding]:
    """Units whose reports say nothing of past KRs."""
    latest = fleet.rows[fleet.rows["report_year"] == fleet.year]
    missing = ~np.isnan(history_missing_from(replace(fleet, rows=latest)))
    for unit_id in sorted(latest.loc[missing, "unit_id"].unique()):
        yield from fleet.settings.gate.findings(
            "kr_history_missing",
            f"Unit {unit_id} reports no KR, though its items are well past their norms, so the "
            "forecast for it is rough. Have it fill in last_kr_year and kr_count, with 0 for an "
            "item that has had none.",
            column="last_kr_year",
            value=unit_id,
            unit_id=unit_id,
            report_year=fleet.year,
        )


def strength_mismatches(fleet: Fleet) -> Iterator[Finding]:
    """The units of the authorised strength, held against those that reported."""
    listed = set(fleet.reference.authorised_strength["unit_id"].dropna())
    if not listed:
        return
    holding = set(fleet.held["unit_id"].unique())
    has_totals = fleet.reference.authorised_strength["unit_id"].isna().any()
    faults = (
        (listed - holding, "lists units that report no items: {}. Check their spelling"),
        (set() if has_totals else holding - listed, "lacks units that hold items: {}. Add them"),
    )
    for units, fault in faults:
        if units:
            rest = " and more" if len(units) > _MOST_NAMED else ""
            names = ", ".join(sorted(units)[:_MOST_NAMED]) + rest
            yield from fleet.settings.gate.findings(
                "strength_mismatch",
                f"The table of authorised strength {fault.format(names)}, or the review will "
                "compare holdings with the strength of other units.",
                column="unit_id",
                value=names,
            )


def missing_values(fleet: Fleet) -> Iterator[Finding]:
    """Settings and norms that no report gives the values for."""
    for column, message in _lacks(fleet):
        yield from fleet.settings.gate.findings("values_missing", message, column=column)


def _lacks(fleet: Fleet) -> Iterator[tuple[str, str]]:
    for name, values in fleet.covariates.items():
        if values.isna().all():
            remedy = "Spell it under [risk] as their header does, or add that under [columns]."
            yield name, f"No report has a value of the covariate '{name}'. {remedy}"
    for cells in further_cells(fleet.rows, fleet.settings.risk.covariates):
        if 0.5 < cells.numeric_share < 1:
            word = cells.texts[cells.numbers.isna()].dropna().iloc[0]
            is_number = cells.numeric_share >= LEAST_NUMERIC
            message = (
                f"The covariate '{cells.name}' is mostly numbers, but has cells such as '{word}', "
                f"so {'they count as blank' if is_number else 'it is read as categories'}. "
                "Correct them, or list them under [input] blank_words."
            )
            yield cells.name, message
    types, rows = fleet.reference.equipment_types, fleet.rows
    normed = set(types.loc[types["norm_meter"].notna(), "equipment_type"])
    if normed := normed and normed & set(fleet.held["equipment_type"]):
        metered = rows.loc[rows["meter"].notna() | rows["meter_since_kr"].notna(), "equipment_type"]
        if unmetered := ", ".join(sorted(normed - set(metered.unique()))):
            remedy = "Ask for readings, or give their header under [columns] as meter."
            yield (
                "norm_meter",
                f"No report has a meter for {unmetered}, so only norm_years counts. {remedy}",
            )
