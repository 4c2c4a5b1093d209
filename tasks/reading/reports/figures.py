"""A report's meters, grades and covariates. One that cannot be read is blank; its row is kept."""

import re
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal

import pyarrow as pa
import pyarrow.compute as pc

from krplan.messages import Message, message_of
from schemas.columns import MOST_USE
from tasks.reading.faults import InputError, read_or_none
from tasks.reading.reports.parts import Part
from tasks.reading.values.cells import cell_text, is_blank
from tasks.reading.values.measures import meter_scale, meter_unit_in, without_meter_unit
from tasks.reading.values.numbers import find_decimal_mark, parse_number, written_unit
from tasks.reading.values.quantities import parse_reading
from tasks.reading.words import name_key, quoted

# A number that every country reads alike, unlike 12.345. Arrow casts it without a call for each.
PLAIN_FIGURE = r"^[0-9]{1,11}(\.([0-9]{1,2}|[0-9]{4,20}))?$"
# The unit that `plain_meters` puts after a figure.
METER_UNIT = r" (?P<unit>km|mi|h|cycles)$"
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
# So many meters with three digits after one mark, and none with other decimals, are in thousands.
_LEAST_GROUPED = 3


def plain_figures(part: Part, name: str) -> pa.Array:
    """A column's cells, with each number spelled plainly by its own file's decimal mark."""
    cells = part.cells[name]
    if not pc.match_substring_regex(cells, PLAIN_FIGURE).false_count:
        return cells
    encoded = cells.dictionary_encode()
    typed = encoded.dictionary.to_pylist()
    mark = find_decimal_mark(typed, None)
    units = {unit for text in typed if (unit := read_or_none(written_unit, text)) and unit.kind}
    for place, text in enumerate(typed):
        with suppress(InputError):
            # Figures in several units cannot be compared, so they stay as the texts that they are.
            if len(units) < 2 or written_unit(text) not in units:
                typed[place] = _spelled(parse_number(text, mark))
    return pa.array(typed, pa.string()).take(encoded.indices)


def plain_meters(part: Part, name: str) -> pa.Array:
    """A meter's cells, spelled plainly, each followed by its unit if it or the header names one."""
    cells, label = part.cells[name], part.header.labels[part.header.positions[name]]
    scale = meter_scale(label)
    if scale == 1 and not pc.match_substring_regex(cells, PLAIN_FIGURE).false_count:
        unit = meter_unit_in(label)
        return pc.binary_join_element_wise(cells, unit, " ") if unit else cells
    encoded = cells.dictionary_encode()
    typed = encoded.dictionary.to_pylist()
    mark = _meters_mark(list(map(without_meter_unit, typed)), scale)
    for place, text in enumerate(typed):
        with suppress(InputError):
            value, unit = parse_reading(text, label, mark)
            typed[place] = f"{_spelled(value)} {unit or ''}".strip()
    return pa.array(typed, pa.string()).take(encoded.indices)


def _meters_mark(texts: list[str], scale: int) -> str | None:
    if mark := find_decimal_mark(texts, ";"):
        return mark
    marks = [found[1] for text in texts if (found := _GROUPED.fullmatch(text.strip()))]
    if scale == 1 and len(marks) >= _LEAST_GROUPED and len(set(marks)) == 1:
        return "," if marks[0] == "." else "."
    return None


def _spelled(number: Decimal) -> str:
    text = f"{number.normalize():f}"
    return f"{text}0" if re.search(r"\.\d{3}$", text) else text


def parse_meter(cell: str) -> float | None:
    """For a cell that `plain_meters` could not make plain."""
    try:
        if is_blank(cell_text(cell)):
            return None
        number, _ = parse_reading(cell, "", None)
    except InputError as fault:
        raise read_as_blank(message_of(fault)) from None
    if not 0 <= number < MOST_USE:
        raise read_as_blank(Message("reading.cell.bad_meter", text=quoted(cell)))
    return float(number)


def parse_grade(words: Mapping[str, float], cell: str) -> float | None:
    known = {name_key(word): grade for word, grade in words.items()}
    if name_key(cell) in known or is_blank(cell):
        return known.get(name_key(cell))
    with suppress(InputError):
        if abs(number := parse_number(cell)) < MOST_USE:
            return float(number)
    raise read_as_blank(Message("reading.cell.bad_grade", text=quoted(cell)))


def parse_covariate(cell: str) -> str | None:
    try:
        return None if is_blank(text := cell_text(cell)) else text
    except InputError as fault:
        raise read_as_blank(message_of(fault)) from None


def read_as_blank(reason: str) -> InputError:
    return InputError("value_ignored", Message("reading.cell.read_as_blank", reason=reason))


def packed(covariates: Mapping[str, pa.Array], rows: int) -> pa.Array:
    """Each row's cells as a JSON object of texts, without the blanks; null if all are blank."""
    if not covariates:
        return pa.nulls(rows, pa.string())
    pairs = [
        pc.binary_join_element_wise(
            ',"', _escaped(pa.scalar(name)), '":"', _escaped(cells), '"', ""
        )
        for name, cells in covariates.items()
    ]
    joined = pc.binary_join_element_wise(*pairs, "", null_handling="replace")
    whole = pc.binary_join_element_wise("{", pc.utf8_slice_codeunits(joined, 1), "}", "")
    return pc.if_else(pc.equal(joined, ""), None, whole)


def _escaped(texts: pa.Array) -> pa.Array:
    # Tidy texts hold no control characters.
    return pc.replace_substring_regex(texts, r'(["\\])', r"\\\1")
