"""Periods and meter readings, converted from the unit that the cell or its header names."""

from decimal import Decimal

from krplan.messages import Message
from tasks.reading.faults import unreadable_value
from tasks.reading.values.measures import measures_in, meter_scale, meter_unit_in
from tasks.reading.values.numbers import one_scale, parse_quantity, wrong_unit
from tasks.reading.words import quoted

IN_A_YEAR = {"quarters": 4, "months": 12, "weeks": 365.25 / 7, "days": 365.25}
_KILOMETRES = {"km": Decimal(1), "mi": Decimal("1.609344")}


def parse_years(cell: str, label: str, mark: str | None) -> float:
    """
    >>> parse_years("18 мес.", "Norm", "."), parse_years("18", "Norm, months", ".")
    (1.5, 1.5)
    """
    value, unit = parse_quantity(cell, mark, "period")
    if unit.scale > 1:
        raise wrong_unit(cell, "period")
    periods = unit.names or [each for each in measures_in(label) if each in IN_A_YEAR]
    return float(value) / (IN_A_YEAR.get(periods[0], 1) if periods else 1)


def parse_reading(cell: str, label: str, mark: str | None) -> tuple[Decimal, str | None]:
    """A meter's figure, and its unit if the cell or the header names one."""
    value, unit = parse_quantity(cell, mark, "meter")
    # Beside a meter, "m" may be metres or miles, and is no million.
    if unit.scale > 1000:
        raise wrong_unit(cell, "meter")
    # "5000 km" under "thousand km" says what it means.
    scale = unit.scale if unit.names else one_scale(cell, unit, meter_scale(label))
    return value * scale, unit.names[0] if unit.names else meter_unit_in(label)


def converted(value: Decimal, unit: str | None, due: str | None, typed: str) -> Decimal:
    """A reading in the unit `due`. If either unit is unknown, it stays as it is."""
    if unit is None or due is None or unit == due:
        return value
    if unit in _KILOMETRES and due in _KILOMETRES:
        return round(value * _KILOMETRES[unit] / _KILOMETRES[due], 2)
    said = {"text": quoted(typed), "unit": unit, "due": due}
    raise unreadable_value(Message("reading.cell.other_meter_unit", **said))
