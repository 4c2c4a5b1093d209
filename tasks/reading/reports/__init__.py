"""Report files to good rows and findings."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from schemas.columns import REPORT_COLUMNS
from schemas.findings import Finding
from schemas.renames import Renames
from schemas.reports import ReportRows, has_left
from schemas.settings import Settings
from schemas.source import Source
from tasks.reading.faults import InputError, Log
from tasks.reading.headings.layouts import table_layout
from tasks.reading.reports.columns import SAYS_NONE, parse_columns
from tasks.reading.reports.figures import packed
from tasks.reading.reports.meter_units import convert_meters
from tasks.reading.reports.orders import ORDER_COLUMNS, on_order, order_counts, orders_of
from tasks.reading.reports.parts import Part, read_parts
from tasks.reading.reports.renaming import rename_columns
from tasks.reading.reports.rules import Batch, breaches
from tasks.reading.words import tidy


@dataclass(frozen=True)
class Reading:
    """`rows` are those without an error. `years` has each file's earliest report year, if known."""

    rows: pd.DataFrame
    findings: list[Finding]
    years: dict[str, int]
    # The items on order, which are not among `rows`.
    orders: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=ORDER_COLUMNS))


def read_reports(
    sources: Sequence[Source],
    settings: Settings,
    type_names: Sequence[str] | None,
    this_year: int,
    renames: Renames | None = None,
    meter_units: Mapping[str, str] | None = None,
) -> Reading:
    """Never raises on bad input, and what a file gives does not depend on the others.

    Without `type_names` there is no project, so types, groups and climates are taken as typed.
    `meter_units` has the types' `meter_unit`.
    """
    layout = table_layout("report", settings)
    parts: list[Part] = []
    part_files: list[int] = []
    shape_faults: list[tuple[int, InputError]] = []
    for file, (own_parts, faults) in enumerate(read_parts(sources, layout, settings)):
        parts += own_parts
        part_files += [file] * len(own_parts)
        shape_faults += ((file, fault) for fault in faults)

    logs: dict[int, Log] = defaultdict(lambda: Log(settings.gate))
    batch = _batch(parts, part_files, settings, type_names, this_year, renames) if parts else None
    if batch:
        convert_meters(batch.columns, batch.files, meter_units or {})
    for file, fault in shape_faults:
        logs[file].add(fault, file=sources[file].name, **(_subject(batch, file) if batch else {}))
    if batch is None:
        return Reading(ReportRows.build(), _in_order(logs), {})

    names = [source.name for source in sources]
    rows = _frame(batch, names)
    good = np.array([part.is_usable for part in parts])[batch.part_numbers]
    ordered = on_order(batch, later_years_too=settings.input.later_years_are_orders)
    found = [*breaches(batch, rows, ~ordered)]
    if ordered.any():
        good &= ~ordered
        found += order_counts(batch, ordered)
    for index, column, fault in found:
        file = batch.files[index]
        if logs[file].add(fault, file=sources[file].name, **_place(batch, index, column)):
            good[index] = False
    kept = rows if good.all() else rows[good].reset_index(drop=True)
    return Reading(kept, _in_order(logs), _first_years(batch, names), orders_of(rows[ordered]))


def _batch(
    parts: Sequence[Part],
    part_files: Sequence[int],
    settings: Settings,
    type_names: Sequence[str] | None,
    this_year: int,
    renames: Renames | None,
) -> Batch:
    part_numbers = np.repeat(np.arange(len(parts)), [len(part.rows) for part in parts])
    files = np.array(part_files)[part_numbers]
    rows = np.concatenate([part.rows for part in parts])
    if renames and type_names:
        columns = parse_columns(parts, files, settings, [*type_names, *renames.old_types])
        rename_columns(columns, renames, type_names)
    else:
        columns = parse_columns(parts, files, settings, type_names)
    return Batch(parts, part_numbers, files, rows, columns, this_year)


def _subject(batch: Batch, file: int) -> dict[str, Any]:
    """The unit and the year of a file, where it has just one."""
    start, end = np.searchsorted(batch.files, [file, file + 1])
    subject = {}
    for name in ("unit_id", "report_year"):
        column = batch.columns[name]
        rows = start + np.flatnonzero(column.known[start:end])
        if len(rows) and np.ptp(column.numbers[rows]) == 0:
            subject[name] = column.value_at(rows[0])
    return subject


def _place(batch: Batch, index: int, column: str) -> dict[str, Any]:
    return {
        "sheet": batch.sheet_at(index),
        "row": int(batch.rows[index]),
        "column": column,
        "value": tidy(batch.columns[column].typed_at(index) or "") or None,
        "unit_id": batch.columns["unit_id"].value_at(index),
        "report_year": batch.columns["report_year"].value_at(index),
    }


def _in_order(logs: dict[int, Log]) -> list[Finding]:
    """By file, sheet and row."""
    findings = []
    for _, log in sorted(logs.items()):
        sheets = list(dict.fromkeys(finding.sheet for finding in log.findings))
        findings += sorted(log.findings, key=lambda each: (sheets.index(each.sheet), each.row or 0))
    return findings


def _first_years(batch: Batch, names: Sequence[str]) -> dict[str, int]:
    # A file with a mistyped year to come must not pass as the business of later plans alone.
    dated = batch.known("report_year") & (batch["report_year"] <= batch.this_year)
    first = pd.Series(batch["report_year"][dated]).groupby(batch.files[dated]).min()
    return {names[file]: int(year) for file, year in first.items()}


def _frame(batch: Batch, names: Sequence[str]) -> pd.DataFrame:
    sheets = pa.array([part.sheet for part in batch.parts], pa.string())
    table: dict[str, Any] = {
        "file": _texts(pa.array(names), batch.files),
        "sheet": _texts(sheets, batch.part_numbers),
        "row": batch.rows,
    }
    for name, defined in REPORT_COLUMNS.items():
        column = batch.columns[name]
        if defined.dtype == "str":
            values = _held_statuses(column.values) if name == "status" else column.values
            table[name] = _texts(values, column.codes)
        elif defined.dtype == "float64":
            table[name] = column.values.to_numpy(zero_copy_only=False)[column.codes]
        else:
            table[name] = pd.arrays.IntegerArray(column.numbers, ~column.known, copy=True)
    further = {
        name: column.values.take(column.codes)
        for name, column in batch.columns.items()
        if name not in REPORT_COLUMNS
    }
    table["covariates"] = pd.array(packed(further, len(batch.rows)), dtype="str")
    # A dash for the count is 0, unless the row gives a KR.
    dashed = batch["kr_count"] == SAYS_NONE
    table["kr_count"][dashed] = 0
    table["kr_count"][dashed & batch.known("last_kr_year")] = pd.NA
    rows = pd.DataFrame(table, copy=False)
    if (unsaid := batch.known("written_off_year") & ~batch.known("status")).any():
        rows["status"] = rows["status"].mask(unsaid & has_left(rows), "written_off")
    return rows


def _held_statuses(statuses: pa.Array) -> pa.Array:
    """A blank is in service. So is an item on order, until its row is left out."""
    return pc.replace_substring(statuses, "on_order", "in_service").fill_null("in_service")


def _texts(values: pa.Array, codes: Any) -> Any:
    return pd.array(values.cast(pa.large_string()).take(codes), dtype="str")
