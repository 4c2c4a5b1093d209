"""Columns and cells that are not what their header says, as the rest of the table shows."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from krplan.messages import Message
from schemas.reference import column_name
from schemas.settings import Settings
from tasks.reading.faults import InputError, read_or_none
from tasks.reading.headings.headers import Header
from tasks.reading.values.names import known_statuses
from tasks.reading.values.years import parse_year
from tasks.reading.words import name_key, pattern, quoted, value_words

Cells = Mapping[str, pa.Array]

_LEAST_ROWS = 10
_DATE = r"^\s*(?:\d\d?[./-]\d\d?[./-])?(?:19|20)\d\d(?:-\d\d-\d\d)?\s*$"
_IS_DATE = re.compile(_DATE).match
_SMALL = 300
_NUMBER = r"^[\d\s.,]+$"


def is_model_year(header: Header, cells: Cells, given: str | None) -> bool:
    """Whether a bare "Year" is a fact about each item. `given` is the year from elsewhere."""
    if not header.is_ambiguous("report_year") or not {"item_id", "commissioned_year"} <= set(cells):
        return False
    years = _years(cells["report_year"]) - {None}
    if len(years) == 1:
        year, built = years.pop() or 0, _years(cells["commissioned_year"])
        is_build_year = all(abs(year - (each or 0)) <= 1 for each in built)
        return is_build_year and given not in (None, str(year))
    # The reports of several years list the same items again.
    unit = ["unit_id"] if "unit_id" in cells else []
    items = [name for name in ("item_id", "equipment_type") if name in cells]
    has_years = _distinct(cells, [*unit, "report_year"]) > (_distinct(cells, unit) if unit else 1)
    repeated = _distinct(cells, [*items, "report_year"]) - _distinct(cells, items)
    return len(years) > 1 and has_years and 20 * repeated <= len(cells["item_id"])


def model_year_fault(header: Header, is_dropped: bool) -> InputError:
    label = header.labels[header.positions["report_year"]]
    if is_dropped:
        rule, outcome = "column_ignored", Message("reading.mistaken.not_read")
    else:
        rule, outcome = "column_mistaken", Message("reading.mistaken.give_year")
    message = Message("reading.mistaken.model_year", label=quoted(label), outcome=outcome)
    return InputError(rule, message, row=header.last_row, column="report_year", value=label)


def mistaken_columns(header: Header, cells: Cells, settings: Settings) -> Iterator[InputError]:
    """Columns whose header is ambiguous, such as "Unit", and whose cells suggest another sense."""
    for column, sign in (("status", _no_status), ("unit_id", _no_unit), ("item_id", _no_id)):
        if column in cells and header.is_ambiguous(column):
            label, typed = header.labels[header.positions[column]], cells[column].drop_null()
            if len(typed) and (reason := sign(typed, settings)):
                message = Message(
                    "reading.mistaken.column",
                    label=quoted(label),
                    column=column_name(column),
                    reason=reason,
                )
                place = {"row": header.last_row, "column": column, "value": label}
                yield InputError("column_doubtful", message, **place)


def _no_status(cells: pa.Array, settings: Settings) -> str | None:
    known = known_statuses(settings)
    for cell in cells.unique().to_pylist():
        with suppress(InputError):
            known.parse(cell)
            return None
    return Message("reading.mistaken.no_status")


def _no_unit(cells: pa.Array, _: Settings) -> str | None:
    names = cells.unique()
    if len(names) == len(cells) >= _LEAST_ROWS:
        return Message("reading.mistaken.all_differ")
    if all(name_key(name) in value_words("pieces") for name in names.to_pylist()):
        return Message("reading.mistaken.measure")
    return None


def _no_id(cells: pa.Array, _: Settings) -> str | None:
    if len(cells) < _LEAST_ROWS or cells[0].as_py() != "1":
        return None
    numbering = pa.array(np.arange(1, len(cells) + 1)).cast(pa.string())
    return Message("reading.mistaken.numbering") if cells.equals(numbering) else None


def slid_years(
    header: Header, cells: Cells, beside: Mapping[int, pa.Array]
) -> Iterator[tuple[int, InputError]]:
    """The records whose last KR is blank, with a year next to it in a column that has none."""
    for position, others in sorted(beside.items()):
        own, label = cells["last_kr_year"], header.label_at(position)
        if not own.null_count or others.null_count == len(others):
            continue
        # Arrow compiles a pattern at every call, which would be most of the work for a small file.
        if len(others) < _SMALL and not any(map(_IS_DATE, filter(None, others.to_pylist()))):
            continue
        dated = pc.match_substring_regex(others, _DATE).fill_null(False)
        if not 0 < dated.true_count <= max(2, len(own) // 10) or pattern("dated").search(label):
            continue
        figures = pc.and_not(pc.match_substring_regex(others, _NUMBER), dated)
        if figures.true_count > dated.true_count or pc.and_(dated, own.is_valid()).true_count:
            continue
        where = (
            Message("reading.mistaken.under", label=quoted(label))
            if label
            else Message("reading.mistaken.beside")
        )
        for index in pc.indices_nonzero(dated).to_pylist():
            year = others[index].as_py()
            message = Message("reading.mistaken.slid", year=quoted(year), where=where)
            yield index, InputError("cells_slid", message, column="last_kr_year", value=year)


def _years(cells: pa.Array) -> set[int | None]:
    return {read_or_none(parse_year, cell) for cell in cells.unique().drop_null().to_pylist()}


def _distinct(cells: Cells, columns: list[str]) -> int:
    return (
        pa.table({name: cells[name] for name in columns}).group_by(columns).aggregate([]).num_rows
    )
