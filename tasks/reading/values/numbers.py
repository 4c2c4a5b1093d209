"""Numbers as people type them: 1234.5, "1 234,5", "1,234.50", "9 000 руб.", "1,5 млн"."""

import re
from collections.abc import Iterable
from decimal import Decimal

from krplan.messages import Message
from krplan.money import to_cents
from tasks.reading.faults import InputError, unreadable_value
from tasks.reading.sheet import Number
from tasks.reading.values.cells import cell_text
from tasks.reading.values.units import Unit, unit_of
from tasks.reading.words import quoted

_FORMS = {
    mark: re.compile(
        rf"(?P<whole>\d*|\d{{1,3}}(?P<gap>[ '’{other}])\d{{3}}(?:(?P=gap)\d{{3}})*)"
        rf"(?:[{mark}](?P<fraction>\d*))?(?P<exponent>[eE][+-]?\d{{1,3}})?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_AFFIXED = re.compile(
    r"(?P<sign>[-+−–]?)(?P<before>[^\d\s.,+−–-]*) ?(?P<digits>[.,]?\d.*?) ?(?P<after>[^\d\s.,]\D*)?"
)
_MOST_CENTS = 10**17
# As accounts write it: "(1,200.00)", "1.200,00-" or "1200 CR".
_CREDIT = re.compile(r"\((.*\d.*)\)|(.*\d) ?[-−–]|(.*\d) ?CR")


def parse_number(text: str, decimal_mark: str | None = None) -> Decimal:
    """A figure that needs no converting: bare, or in years, pieces or a currency."""
    value, unit = parse_quantity(text, decimal_mark)
    if (
        unit.scale > 1
        or unit.kind == "meter"
        or (unit.kind == "period" and unit.names != ("years",))
    ):
        raise wrong_unit(text, "number")
    return value


def parse_quantity(text: str, decimal_mark: str | None = None, *kinds: str) -> tuple[Decimal, Unit]:
    """The figure as it is typed, and the unit beside it, which must be of one of `kinds`, if given.

    `decimal_mark` settles "1,234" and "1.234", which are refused without it.
    """
    readings = _readings(text)
    if not readings:
        raise unreadable_value(Message("reading.cell.not_number", text=quoted(cell_text(text))))
    unit = written_unit(text) or Unit()
    if kinds and unit.kind not in (None, *kinds):
        raise wrong_unit(text, kinds[0])
    if len(set(readings.values())) == 1:
        return next(iter(readings.values())), unit
    if decimal_mark is None:
        raise _ambiguous(text, readings)
    return readings[decimal_mark], unit


def written_unit(cell: str) -> Unit | None:
    """None where the cell is no number with a known unit, or with none."""
    parts = _AFFIXED.fullmatch(cell_text(cell))
    return _unit(parts) if parts else None


def wrong_unit(text: str, kind: str) -> InputError:
    due = {"money": "money", "period": "duration", "meter": "meter"}.get(kind, "number")
    message = Message(
        "reading.cell.wrong_unit", text=quoted(text), due=Message(f"reading.due.{due}")
    )
    return unreadable_value(message)


def parse_whole(text: str, decimal_mark: str | None = None) -> int:
    value, unit = parse_quantity(text, decimal_mark, "count")
    value *= unit.scale
    if value != value.to_integral_value() or not 0 <= value < 10**9:
        raise unreadable_value(Message("reading.cell.not_count", text=quoted(text)))
    return int(value)


def parse_cents(
    text: str, decimal_mark: str | None = None, scale: int = 1, *, signed: bool = False
) -> int:
    """`scale` is the header's multiplier. Only a `signed` amount may be below zero."""
    if signed and (credit := _CREDIT.fullmatch(cell_text(text))):
        return -parse_cents(credit[credit.lastindex or 0], decimal_mark, scale)
    value, unit = parse_quantity(text, decimal_mark, "money")
    scale = one_scale(text, unit, scale)
    readings = _readings(text)
    # No price has three decimals, so "9.000" is more likely nine thousand than nine.
    if scale == 1 and abs(value) < max(map(abs, readings.values())):
        raise _ambiguous(text, readings)
    cents = to_cents(value * scale)
    if not 0 <= (abs(cents) if signed else cents) < _MOST_CENTS:
        raise unreadable_value(Message("reading.cell.bad_amount", text=quoted(text)))
    return cents


def one_scale(text: str, unit: Unit, of_header: int) -> int:
    """A multiplier that both the header and the cell give counts once."""
    if 1 not in (unit.scale, of_header) and unit.scale != of_header:
        raise unreadable_value(Message("reading.cell.two_multipliers", text=quoted(text)))
    return max(unit.scale, of_header)


def find_decimal_mark(cells: Iterable[str], separator: str | None) -> str | None:
    """The mark that a table's typed numbers show, if they agree on one."""
    proven: set[str] = set()
    doubtful_comma = False
    for cell in cells:
        if ("," in cell or "." in cell) and not isinstance(cell, Number):
            try:
                readings = _readings(cell)
            except InputError:
                continue
            if len(readings) == 1:
                proven.update(readings)
            elif len(set(readings.values())) > 1:
                doubtful_comma |= "," in cell
    if proven:
        return proven.pop() if len(proven) == 1 else None
    # Semicolons are the separator where the comma is the decimal mark and points group digits.
    return None if doubtful_comma or separator == ";" else "."


def _readings(cell: str) -> dict[str, Decimal]:
    """The value under each decimal mark that makes the text a number."""
    parts = _AFFIXED.fullmatch(cell_text(cell))
    if not parts or _unit(parts) is None:
        return {}
    sign = "" if parts["sign"] in "+" else "-"
    readings = {}
    for mark, form in _FORMS.items():
        found = form.fullmatch(parts["digits"])
        if not found or (mark == "," and isinstance(cell, Number)):
            continue
        if found["gap"] in (".", ",") and (found["whole"][0] == "0" or found["exponent"]):
            continue
        whole = re.sub(r"\D", "", found["whole"]) or "0"
        readings[mark] = Decimal(
            f"{sign}{whole}.{found['fraction'] or ''}{found['exponent'] or ''}"
        )
    return readings


def _unit(parts: re.Match[str]) -> Unit | None:
    return unit_of(f"{parts['before']} {parts['after'] or ''}")


def _ambiguous(text: str, readings: dict[str, Decimal]) -> InputError:
    small, large = sorted(readings.values(), key=abs)
    return unreadable_value(
        Message(
            "reading.cell.ambiguous_number", text=quoted(text), large=large, small=small.normalize()
        )
    )
