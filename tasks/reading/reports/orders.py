"""Items on order or under construction. They are kept apart from the fleet, for the outlook."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from krplan.messages import Message, joined
from tasks.grouping import grouped
from tasks.reading.faults import InputError
from tasks.reading.reports.columns import Mask
from tasks.reading.reports.rules import Batch, Breach

ORDER_COLUMNS = ["file", "report_year", "unit_id", "equipment_type", "item_id", "commissioned_year"]


def on_order(batch: Batch, *, later_years_too: bool) -> Mask:
    status = batch.columns["status"]
    ordered = pc.equal(status.values, "on_order").fill_null(False)
    found: Mask = ordered.to_numpy(zero_copy_only=False)[status.codes]
    if later_years_too:
        found |= batch.known("report_year") & (batch["commissioned_year"] > batch["report_year"])
    return found


def orders_of(rows: pd.DataFrame) -> pd.DataFrame:
    """Of rows on order, those whose type and report are known."""
    return rows[ORDER_COLUMNS].dropna(subset=["report_year", "unit_id", "equipment_type"])


def order_counts(batch: Batch, ordered: Mask) -> Iterator[Breach]:
    """One finding for each report, on its first such row."""
    reports = grouped(
        np.flatnonzero(ordered).tolist(),
        lambda at: (batch.files[at], batch["unit_id"][at], batch["report_year"][at]),
    )
    for rows in reports.values():
        message = Message("reading.report.on_order", count=len(rows))
        if untyped := int((~batch.known("equipment_type")[rows]).sum()):
            message = joined([message, Message("reading.report.untyped_orders", count=untyped)])
        yield rows[0], "status", InputError("items_on_order", message)
