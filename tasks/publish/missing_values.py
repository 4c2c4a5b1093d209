"""The rule about settings and norms that no report gives the values for."""

from collections.abc import Iterator

from schemas.covariates import LEAST_NUMERIC, further_cells
from schemas.findings import Finding
from schemas.fleet import Fleet


def missing_values(fleet: Fleet) -> Iterator[Finding]:
    if severity := fleet.settings.gate.severity("values_missing"):
        for column, message in _lacks(fleet):
            yield Finding(severity=severity, rule="values_missing", column=column, message=message)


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
