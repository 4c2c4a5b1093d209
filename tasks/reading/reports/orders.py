"""Items on order or under construction. They are counted, and left out of the fleet."""

from collections.abc import Iterator

import numpy as np
import pyarrow.compute as pc

from krplan.messages import Message
from tasks.reading.faults import InputError
from tasks.reading.reports.columns import Mask
from tasks.reading.reports.rules import Batch, Breach


def on_order(batch: Batch, *, later_years_too: bool) -> Mask:
    status = batch.columns["status"]
    ordered = pc.equal(status.values, "on_order").fill_null(False)
    found: Mask = ordered.to_numpy(zero_copy_only=False)[status.codes]
    if later_years_too:
        found |= batch.known("report_year") & (batch["commissioned_year"] > batch["report_year"])
    return found


def order_counts(batch: Batch, ordered: Mask) -> Iterator[Breach]:
    """One finding for each report, on its first such row."""
    at = np.flatnonzero(ordered)
    reports = np.stack([batch.files[at], batch["unit_id"][at], batch["report_year"][at]])
    _, firsts, counts = np.unique(reports, axis=1, return_index=True, return_counts=True)
    for first, count in zip(at[firsts].tolist(), counts.tolist(), strict=True):
        message = Message("reading.report.on_order", count=count)
        yield first, "status", InputError("items_on_order", message)
