"""The rules about meters. They report just what the forecast does with the readings."""

from collections.abc import Iterator

import numpy as np

from krplan.messages import Message
from krplan.meters import Fault, clean
from schemas.fleet import readings_of
from schemas.settings import Gate
from warehouse.connection import Row
from warehouse.history import Trial

# Only an item's first reading is judged by its age.
_UNKNOWN_AGE = 10


def meter_breaches(trial: Trial, gate: Gate) -> Iterator[tuple[str, Row]]:
    """Each with its rule's name, and the values for the rule's message."""
    table = trial.metered_rows()
    if not len(table):
        return
    rows = table.to_pandas()
    rows = rows.fillna({"commissioned_year": rows["report_year"].min() - _UNKNOWN_AGE})
    use = clean(readings_of(rows), gate.meter_jump)
    faulty = np.flatnonzero(use.fault)
    earlier = table.take(np.maximum(use.against[faulty], 0)).to_pylist()
    for at, row, was in zip(faulty, table.take(faulty).to_pylist(), earlier, strict=True):
        column = _column(row)
        before = Message(
            "earlier_reading.reported", reading=was[_column(was)], year=was["report_year"]
        )
        if use.against[at] < 0:
            before = Message("earlier_reading.new")
        told = {"reading": row[column], "before": before, "total": use.total[at]}
        marked = {"column": column, "value": f"{row[column]:.15g}"}
        yield f"meter_{Fault(use.fault[at]).name.lower()}", row | told | marked


def _column(row: Row) -> str:
    return "meter_since_kr" if row["meter"] is None else "meter"
