"""What a reading of the tables comes to: items held and KRs. A quick count, to compare answers."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tasks.own_files.dating import later_rows, report_years
from tasks.own_files.tables import LOG, REGISTER, FoundTable
from tasks.own_files.words import SKIP, Meaning, finished, meanings_in

RECENT_YEARS = 10


class Effect(NamedTuple):
    held: int
    # On record up to the report year, and their yearly mean over the last `RECENT_YEARS`.
    krs: int
    krs_a_year: float


def effect_of(tables: Sequence[FoundTable], meaning: Meaning) -> Effect:
    registers = [t for t in tables if t.kind == REGISTER and "item_id" in t.taken]
    year = max((np.nanmax(report_years(table), initial=0) for table in registers), default=0)
    held, ids, krs = set[Any](), set[str](), set[Any]()
    for table in registers:
        own, reported = table.texts("item_id"), report_years(table)
        status = meanings_in(table, "status", meaning)
        is_listed = (own != "") & (status != "on_order") & (status != SKIP) & ~later_rows(table)
        has_left = (table.years("written_off_year") <= reported) & (status == "")
        is_gone = has_left | (status == "written_off") | table.is_of_disposals
        held.update(
            _pairs(table.texts("equipment_type"), own, is_listed & ~is_gone & (reported == year))
        )
        ids.update(own[is_listed])
        last = np.where(status == "in_kr", reported, table.years("last_kr_year"))
        krs.update(_pairs(own, last, is_listed & (last <= year)))
    for table in (each for each in tables if each.kind == LOG):
        event = meanings_in(table, "event", meaning)
        is_kr = np.isin(event, ["", "kr", "failed"]) & finished(table, meaning)
        years = table.years("year")
        krs.update(_pairs(table.texts("item_id"), years, is_kr & (years <= year)))
    known = [when for id_, when in krs if id_ in ids]
    recent = sum(when > year - RECENT_YEARS for when in known)
    return Effect(len(held), len(known), float(recent) / RECENT_YEARS)


def _pairs(one: NDArray[Any], other: NDArray[Any], chosen: NDArray[np.bool_]) -> Iterator[Any]:
    return zip(one[chosen].tolist(), other[chosen].tolist(), strict=True)
