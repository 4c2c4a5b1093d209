"""The rules about what the reports leave out: past KRs, values, and whole units."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from krplan.messages import Message
from schemas.covariates import LEAST_NUMERIC, further_cells
from schemas.findings import Finding
from schemas.fleet import Fleet
from tasks.forecasting.encoding import history_missing_from

_MOST_NAMED = 5


def units_without_history(fleet: Fleet) -> Iterator[Finding]:
    """Units whose reports say nothing of past KRs."""
    rows = fleet.rows
    latest = rows[(rows["report_year"] == fleet.year) & ~rows["unit_id"].isin(fleet.stand_ins)]
    missing = ~np.isnan(history_missing_from(replace(fleet, rows=latest)))
    for unit_id in sorted(latest.loc[missing, "unit_id"].unique()):
        yield from fleet.settings.gate.findings(
            "kr_history_missing",
            Message("plan_finding.no_history", unit=unit_id),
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
        (listed - holding, "plan_finding.strength_without_items"),
        (set() if has_totals else holding - listed, "plan_finding.items_without_strength"),
    )
    for units, key in faults:
        if units:
            names = ", ".join(sorted(units)[:_MOST_NAMED])
            if len(units) > _MOST_NAMED:
                names = Message("plan_finding.and_more", names=names)
            yield from fleet.settings.gate.findings(
                "strength_mismatch", Message(key, units=names), column="unit_id", value=str(names)
            )


def missing_values(fleet: Fleet) -> Iterator[Finding]:
    """Settings and norms that no report gives the values for."""
    for column, message in _lacks(fleet):
        yield from fleet.settings.gate.findings("values_missing", message, column=column)


def _lacks(fleet: Fleet) -> Iterator[tuple[str, str]]:
    for name, values in fleet.covariates.items():
        if values.isna().all():
            yield name, Message("plan_finding.no_covariate", name=name)
    for cells in further_cells(fleet.rows, fleet.settings.risk.covariates):
        if 0.5 < cells.numeric_share < 1:
            word = cells.texts[cells.numbers.isna()].dropna().iloc[0]
            read_as = "blank" if cells.numeric_share >= LEAST_NUMERIC else "categories"
            yield (
                cells.name,
                Message(f"plan_finding.words_as_{read_as}", name=cells.name, word=word),
            )
    types, rows = fleet.reference.equipment_types, fleet.rows
    normed = set(types.loc[types["norm_meter"].notna(), "equipment_type"])
    if normed := normed and normed & set(fleet.held["equipment_type"]):
        metered = rows.loc[rows["meter"].notna() | rows["meter_since_kr"].notna(), "equipment_type"]
        if unmetered := sorted(normed - set(metered.unique())):
            yield "norm_meter", Message("plan_finding.no_meter", types=unmetered)
