"""The events of `kr_log` under their items' present names."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from krplan.arrays import Bools
from krplan.messages import Message, first_few
from schemas.findings import Finding
from schemas.fleet import Fleet, opens_id
from schemas.renames import NOW

_ITEM = ["equipment_type", "item_id"]
_MOST_NAMED = 3


def with_log_identified(fleet: Fleet) -> Fleet:
    """`fleet`, whose rows are as reported, with each event's present type and id where known.

    A name that has passed from one item to another can be read as of the event's year, or as of
    today. The reading that gives an item which was there at the time holds. Where both do,
    `[history] log_names` decides, and without it the event's year, with a finding.
    """
    log, reference = fleet.reference.kr_log, fleet.reference
    if log.empty or (log["equipment_type"].notna().all() and not reference.renaming.rows):
        return fleet
    items = fleet.rows.loc[opens_id(fleet.rows), [*_ITEM, "commissioned_year"]]
    items = items.astype({"equipment_type": "str"})
    typed = log[_ITEM].assign(equipment_type=_types(log, items, fleet))
    # The last reading is for an old name that was used on after its time.
    then, now, oldest = (reference.renamed(typed, year) for year in (log["year"], NOW, 0))
    if (untyped := log["equipment_type"].isna()).any():
        former = typed.assign(equipment_type=_former_types(log, fleet).where(untyped))
        former = reference.renamed(former, log["year"])
        then = former.where(pd.Series(_existed(former, log, items)), then, axis=0)
    chosen = fleet.settings.history.log_names
    readings = [now, then, oldest] if chosen == "present" else [then, now, oldest]
    named = readings[0].where(
        readings[0]["equipment_type"].isin(reference.type_names), oldest, axis=0
    )
    for reading in reversed(readings):
        named = reading.where(pd.Series(_existed(reading, log, items)), named, axis=0)
    doubtful = (then != now).any(axis=1) & _existed(then, log, items) & _existed(now, log, items)
    findings = _name_reused(fleet, log[doubtful], then[doubtful]) if chosen is None else ()
    return replace(
        fleet,
        reference=replace(reference, kr_log=log.assign(**named)),
        findings=(*fleet.findings, *findings),
    )


def _types(log: pd.DataFrame, items: pd.DataFrame, fleet: Fleet) -> pd.Series:
    """A blank type is that of the one item with the id, or of the one that had it."""
    single = items.drop_duplicates("item_id", keep=False).set_index("item_id")["equipment_type"]
    types = log["equipment_type"].fillna(log["item_id"].map(single).astype("str"))
    types = types.fillna(_former_types(log, fleet).mask(log["item_id"].isin(items["item_id"])))
    names = fleet.reference.type_names
    return types.fillna(names[0]) if len(names) == 1 else types


def _former_types(log: pd.DataFrame, fleet: Fleet) -> pd.Series:
    """Where the renames know the id under a single type."""
    renames = fleet.reference.renames.dropna(subset="old_item_id")
    pairs = renames.drop_duplicates(["old_type", "old_item_id"])
    single = pairs.drop_duplicates("old_item_id", keep=False).set_index("old_item_id")
    return log["item_id"].map(single["old_type"]).astype("str")


def _existed(names: pd.DataFrame, log: pd.DataFrame, items: pd.DataFrame) -> Bools:
    """By event: whether the reports have an item of that name, commissioned by its year."""
    commissioned = names.merge(items, how="left", on=_ITEM)["commissioned_year"]
    return commissioned.to_numpy(np.float64, na_value=np.nan) <= log["year"].to_numpy()


def _name_reused(fleet: Fleet, events: pd.DataFrame, taken_for: pd.DataFrame) -> Iterator[Finding]:
    if events.empty:
        return
    examples = (
        Message("identity.event_of", item_id=item_id, year=year, name=name, present_id=present_id)
        for item_id, year, (name, present_id) in zip(
            events["item_id"], events["year"], taken_for.to_numpy(), strict=True
        )
    )
    message = Message("identity.log", events=len(events), examples=first_few(examples, _MOST_NAMED))
    place = events[["file", "sheet", "row"]].iloc[0].dropna().to_dict()
    yield from fleet.settings.gate.findings("name_reused", message, **place)
