"""This plan's outlook beside the one that was handed in with the plan before it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from krplan.messages import Message
from schemas.findings import Finding
from schemas.fleet import Fleet
from schemas.funding import Review
from schemas.outlook import MEASURES, Course, Outlook, OutlookRows, OutlookTotals
from schemas.rolling import Earlier, HandedIn
from schemas.vocabulary import proposed
from tasks.budget.earlier import in_same_currency
from tasks.identity.plans import PresentNames
from warehouse import results
from warehouse.connection import Warehouse
from warehouse.trail import Entry

# A figure is on course within this share of the earlier one, or within its interval.
_TOLERANCE = 0.1
_MONEY = ("kr_cost", "purchase_cost", "budget")
_KEYS = ["year", "measure"]
_NAMED = 4
_SAME = 1e-6


def with_course(
    warehouse: Warehouse,
    runs: Sequence[Entry],
    fleet: Fleet,
    review: Review,
    outlook: Outlook,
    earlier: Earlier,
) -> Outlook:
    """There is none for a first plan, nor after one that was made without an outlook."""
    if (before := earlier.compared) is None:
        return outlook
    was, was_by_type = (
        model.from_arrow(results.of_variant(warehouse, name, before.run_no, before.variant))
        for name, model in (("outlook_totals", OutlookTotals), ("outlook", OutlookRows))
    )
    if was.empty:
        return outlook
    plan = next(entry for entry in runs if entry.run_no == before.run_no)
    was_by_type = PresentNames(warehouse, runs).of_types(plan, was_by_type, fleet.reference)
    if not in_same_currency(before.currency, fleet):
        was = was.drop(columns=list(_MONEY))
    return replace(outlook, course=_compared(fleet, review, outlook, before, was, was_by_type))


def _compared(
    fleet: Fleet,
    review: Review,
    outlook: Outlook,
    before: HandedIn,
    was: pd.DataFrame,
    was_by_type: pd.DataFrame,
) -> pd.DataFrame:
    variants = set(outlook.outlook_totals["variant"])
    variant = before.variant if before.variant in variants else proposed(variants)
    totals, by_type = (
        each[each["variant"] == variant] for each in (outlook.outlook_totals, outlook.outlook)
    )
    reported = _reported(fleet, review)
    past = reported.groupby(_KEYS, as_index=False)["value"].sum()
    rows = _long(was).merge(pd.concat([past, _long(totals)]), on=_KEYS, suffixes=("_was", ""))
    for side in ("low", "high"):
        names = {"year": "year"} | {f"{measure}_{side}": measure for measure in MEASURES}
        bounds = was.filter(list(names)).rename(columns=names)
        rows = rows.merge(_long(bounds).rename(columns={"value": f"was_{side}"}), "left", _KEYS)
    rows = rows.rename(columns={"value_was": "was", "value": "now"})
    is_off = _is_off(rows)
    moved = _moved_most(_long(was_by_type), pd.concat([reported, _long(by_type)]), rows[is_off])
    rows = rows.assign(
        variant=variant,
        reported=rows["year"] <= fleet.year,
        off_course=is_off,
        equipment_type=moved,
    )
    order = rows["measure"].map(MEASURES.index)
    return Course.build(rows.iloc[np.lexsort((order, rows["year"]))])


def _long(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each measure that is not blank, with money in whole units."""
    keys = [name for name in ("year", "equipment_type") if name in table]
    measures = table.filter(MEASURES).astype(np.float64)
    money = measures.filter(_MONEY).div(100).round()
    rows = pd.concat([table[keys], measures.assign(**money)], axis=1)
    return rows.melt(keys, var_name="measure").dropna(subset="value")


def _reported(fleet: Fleet, review: Review) -> pd.DataFrame:
    """What the reports show of the latest year, by type."""
    held = fleet.held.assign(held=1, waiting=fleet.held["status"] == "awaiting_kr")
    stocks = held.groupby("equipment_type")[["held", "waiting"]].sum()
    work = review.past_work[review.past_work["year"] == fleet.year]
    work = work.rename(columns={"repaired": "kr_done", "spent": "kr_cost"})
    done = work.groupby("equipment_type")["kr_done"].sum()
    counts = stocks.join(done, how="outer").fillna(0).reset_index().assign(year=fleet.year)
    return pd.concat([_long(counts), _long(work.drop(columns="kr_done"))])


def _is_off(rows: pd.DataFrame) -> pd.Series:
    # Even a small fleet may be an item out.
    allowed = np.maximum(_TOLERANCE * rows["was"], 1)
    inside = rows["now"].between(rows["was_low"], rows["was_high"])
    return ((rows["now"] - rows["was"]).abs() > allowed) & ~inside


def _moved_most(was: pd.DataFrame, now: pd.DataFrame, off: pd.DataFrame) -> pd.Series:
    """For each row of `off`, the type that has moved furthest the total's way, unless two tie."""
    keys = [*_KEYS, "equipment_type"]
    before, after = (each.groupby(keys)["value"].sum() for each in (was, now))
    change = after.sub(before, fill_value=0).rename("change").reset_index()
    # Spending that is not given by type cannot be laid to one.
    change = change.merge(now.dropna(subset="equipment_type")[_KEYS].drop_duplicates())
    both = off.reset_index().merge(change, on=_KEYS)
    both["change"] *= np.sign(both["now"] - both["was"])
    furthest = both[both["change"] >= both.groupby("index")["change"].transform("max") - _SAME]
    return furthest.drop_duplicates("index", keep=False).set_index("index")["equipment_type"]


def departures(course: pd.DataFrame) -> list[Message]:
    """For each measure that is off course, the first year in which it is."""
    first = course[course["off_course"]].drop_duplicates("measure")
    return [
        Message(
            "outlook.departure_of_type"
            if isinstance(row.equipment_type, str)
            else "outlook.departure",
            measure=Message(f"outlook.measure.{row.measure}"),
            year=row.year,
            now=row.now,
            was=row.was,
            name=row.equipment_type if isinstance(row.equipment_type, str) else "",
        )
        for row in first.itertuples()
    ]


def course_findings(
    fleet: Fleet, course: pd.DataFrame, before: HandedIn | None
) -> Iterator[Finding]:
    """Only an approved outlook is a course to keep to."""
    if before and before.approval and (left := departures(course)):
        message = Message("outlook.off_course", run_no=before.run_no, departures=left[:_NAMED])
        yield from fleet.settings.gate.findings("off_course", message, value=f"run {before.run_no}")
