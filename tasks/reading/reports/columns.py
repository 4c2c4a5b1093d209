"""The columns of a batch of reports. Each distinct text in a column is parsed once."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from krplan.messages import Message
from schemas.columns import MOST_KRS, REPORT_COLUMNS, ReportColumn
from schemas.settings import Settings
from tasks.reading.faults import InputError, unreadable_value
from tasks.reading.reports.figures import (
    METER_UNIT,
    PLAIN_FIGURE,
    parse_covariate,
    parse_grade,
    parse_meter,
    plain_figures,
    plain_meters,
)
from tasks.reading.reports.parts import Part
from tasks.reading.values.cells import LONGEST_CELL, cell_text, is_blank, is_ditto, says_none
from tasks.reading.values.names import (
    DAMAGED_ID,
    PLAIN_ID,
    id_damage,
    known_coefficients,
    known_statuses,
    known_types,
    parse_id,
    parse_label,
)
from tasks.reading.values.numbers import parse_whole
from tasks.reading.values.years import parse_report_year, parse_year
from tasks.reading.words import fold, quoted

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Parser = Callable[[str], Any]

# What `kr_count` holds for a dash or "нет", until the row's last KR says whether that is 0.
SAYS_NONE = -1


@dataclass
class ParsedColumn:
    """Row i was typed as `typed[codes[i]]`, which reads as `values[codes[i]]`."""

    codes: Indices
    typed: pa.Array
    values: pa.Array
    faults: dict[int, InputError]

    def typed_at(self, index: int) -> str | None:
        return self.typed[self.codes[index]].as_py()

    def value_at(self, index: int) -> Any:
        return self.values[self.codes[index]].as_py()

    @cached_property
    def known(self) -> Mask:
        return self.values.is_valid().to_numpy(zero_copy_only=False)[self.codes]

    @cached_property
    def faulty(self) -> Mask:
        return np.isin(self.codes, list(self.faults)) if self.faults else np.zeros_like(self.known)

    @cached_property
    def numbers(self) -> NDArray[np.int64]:
        """The values of a column of whole numbers; for text, one number for each value."""
        values = self.values
        if pa.types.is_string(values.type):
            values = values.dictionary_encode().indices
        return values.fill_null(0).to_numpy().astype(np.int64)[self.codes]


def parse_columns(
    parts: Sequence[Part], files: Indices, settings: Settings, type_names: Sequence[str] | None
) -> dict[str, ParsedColumn]:
    """`files` numbers each row's file. Without `type_names`, any name is taken as it is typed."""
    # A row's faults are listed names first.
    in_order = sorted(REPORT_COLUMNS.values(), key=lambda column: column.dtype != "str")
    further = [ReportColumn.covariate(name) for name in settings.further_columns]
    columns = {
        each.name: _column(parts, each, _parser(each, settings, type_names))
        for each in (*in_order, *further)
    }
    for name in ("unit_id", "platoon"):
        _unify_spellings(columns[name], files)
    return columns


def _parser(column: ReportColumn, settings: Settings, type_names: Sequence[str] | None) -> Parser:
    match column.kind:
        case "status":
            return known_statuses(settings).parse
        case "type" if type_names is not None:
            return known_types(type_names).parse
        case "coefficient" if type_names is not None:
            return known_coefficients(column.name, settings).parse
        case "year":
            return partial(parse_year, year_end=settings.plan.year_end)
        case "report_year":
            return partial(parse_report_year, year_end=settings.plan.year_end)
        case "grade":
            return partial(parse_grade, settings.words_for(column))
    return _PARSERS[column.kind]


def _column(parts: Sequence[Part], defined: ReportColumn, parse: Parser) -> ParsedColumn:
    name, is_id = defined.name, defined.kind == "id"
    kind = pa.type_for_alias(defined.dtype.lower())
    if not any(name in part.cells for part in parts):
        codes = np.zeros(sum(len(part.rows) for part in parts), np.intp)
        return ParsedColumn(codes, pa.nulls(1, pa.string()), pa.nulls(1, kind), {})
    chunks = [_cells(part, defined) for part in parts]
    encoded = pa.concat_arrays(chunks).dictionary_encode(null_encoding="encode")
    typed = encoded.dictionary
    doubtful, others = typed.is_valid(), pa.nulls(len(typed), kind)
    if is_id:
        doubtful, others = _unusual_ids(typed), typed
    elif defined.kind in ("meter", "covariate"):
        bare = (
            pc.replace_substring_regex(typed, METER_UNIT, "") if defined.kind == "meter" else typed
        )
        doubtful = pc.invert(pc.match_substring_regex(bare, PLAIN_FIGURE)).fill_null(False)
        others = pc.if_else(doubtful, None, bare).cast(kind)
    faults: dict[int, InputError] = {}
    parsed = []
    codes = pc.indices_nonzero(doubtful).to_pylist()
    for code, text in zip(codes, typed.filter(doubtful).to_pylist(), strict=True):
        try:
            parsed.append(parse(text))
        except InputError as fault:
            parsed.append(None)
            faults[code] = fault
        if is_id and parsed[-1] and (damage := id_damage(parsed[-1])):
            faults[code] = damage
    values = pc.replace_with_mask(others, doubtful, pa.array(parsed, kind))
    column = ParsedColumn(encoded.indices.to_numpy().astype(np.intp), typed, values, faults)
    # No two items share an id, so there a ditto mark stays a fault.
    if name != "item_id":
        _repeat_dittos(column, parts)
    return column


def _cells(part: Part, column: ReportColumn) -> pa.Array:
    if column.name not in part.cells:
        return pa.nulls(len(part.rows), pa.string())
    if column.kind == "meter":
        return plain_meters(part, column.name)
    if column.kind in ("grade", "covariate"):
        return plain_figures(part, column.name)
    return part.cells[column.name]


def _repeat_dittos(column: ParsedColumn, parts: Sequence[Part]) -> None:
    """A ditto mark takes the value of the row right above it."""
    dittos = [code for code in column.faults if is_ditto(column.typed[code].as_py())]
    if not dittos:
        return
    follows = np.concatenate([np.diff(part.rows, prepend=-1) == 1 for part in parts])
    for index in np.flatnonzero(np.isin(column.codes, dittos) & follows).tolist():
        if (column.typed_at(index - 1) or "").strip():
            column.codes[index] = column.codes[index - 1]


def _unusual_ids(typed: pa.Array) -> pa.Array:
    """Ids are nearly all distinct, so the plain ones are told without a call for each."""
    lettered = pc.invert(pc.ascii_is_decimal(typed)).fill_null(False)
    ids = typed.filter(lettered)
    damaged = pc.match_substring_regex(ids, DAMAGED_ID, ignore_case=True)
    unusual = pc.or_(damaged, pc.invert(pc.match_substring_regex(ids, PLAIN_ID)))
    long = pc.greater(pc.binary_length(typed), LONGEST_CELL).fill_null(False)
    return pc.or_(long, pc.replace_with_mask(lettered, lettered, unusual))


def _parse_kr_count(cell: str) -> int | None:
    text = cell_text(cell)
    if is_blank(text):
        return SAYS_NONE if says_none(text) else None
    count = parse_whole(text, ".")
    if count > MOST_KRS:
        raise unreadable_value(Message("reading.cell.too_many_krs", text=quoted(text)))
    return count


_PARSERS: dict[str, Parser] = {
    "id": parse_id,
    "type": parse_id,
    "label": parse_label,
    "coefficient": parse_label,
    "kr_count": _parse_kr_count,
    "meter": parse_meter,
    "covariate": parse_covariate,
}


def _unify_spellings(column: ParsedColumn, files: Indices) -> None:
    """Within a file, "Depot 7" and "DEPOT 7" are one, spelled as most of its rows spell it."""
    values = column.values.to_pylist()
    for codes in _spelled_alike(values):
        rows = np.flatnonzero(np.isin(column.codes, codes))
        for in_file in np.split(rows, np.flatnonzero(np.diff(files[rows])) + 1):
            found = column.codes[in_file].tolist()
            usual = Counter(values[code] for code in found).most_common(1)[0][0]
            column.codes[in_file] = next(code for code in found if values[code] == usual)


def _spelled_alike(values: list[str | None]) -> Iterator[list[int]]:
    alike = defaultdict(list)
    for code, value in enumerate(values):
        if value:
            alike[fold(value)].append(code)
    return (codes for codes in alike.values() if len({values[code] for code in codes}) > 1)
