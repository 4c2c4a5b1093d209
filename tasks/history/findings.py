"""Where the log and the reports disagree, and what the two together cannot show."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from krplan.arrays import Bools, Ints
from krplan.messages import Message
from schemas.findings import Finding
from schemas.fleet import Fleet
from tasks.history.events import ID, NO_ITEM, Merged, key
from tasks.history.past import Past

# The rule, the row of the log or the report's item that it is about, and the key of its text.
# Those of the row's cells that are in `_TOLD` are the text's values.
_Found = tuple[str, dict[Any, Any], str]
_TOLD = ("year", "kr_count", "start", "end", "usual", "items", "events", "many")
_RECENT_YEARS = 5
# A Poisson count with this mean is 0 less than once in a thousand times.
_SURELY_SOME = 7
_MANY_IN_A_YEAR = 4
# One overhaul may have several invoices.
_MANY_INVOICES_IN_A_YEAR = 10
_SHORT_SHARE_OF_NORM = 0.25
_LEAST_SHORT_GAPS = 5


def log_findings(fleet: Fleet, merged: Merged, past: Past) -> Iterator[Finding]:
    found = [
        *_limits(fleet, merged, past),
        *_unmatched(merged),
        *_too_many(fleet, merged),
        *_later(fleet),
    ]
    return _worded(fleet, [*found, *_disagreements(merged)])


def later_events(fleet: Fleet) -> Iterator[Finding]:
    """For a log that has no event up to the plan's year."""
    return _worded(fleet, list(_later(fleet)))


def _worded(fleet: Fleet, found: list[_Found]) -> Iterator[Finding]:
    file = fleet.reference.kr_log["file"].iloc[0] if found else None
    for rule, about, text in found:
        given = {name: value for name, value in about.items() if not pd.isna(value)}
        subject = " ".join(given[name] for name in ID if name in given)
        values = {name: value for name, value in given.items() if name in _TOLD}
        yield from fleet.settings.gate.findings(
            rule,
            Message(f"log_finding.{text}", subject=subject, **values),
            file=None if pd.isna(file) else file,
            sheet=given.get("sheet"),
            row=given.get("row"),
            value=given.get("item_id"),
        )


def _limits(fleet: Fleet, merged: Merged, past: Past) -> Iterator[_Found]:
    start, first_report = merged.first_year, int(fleet.rows["report_year"].min())
    if fleet.settings.history.log_from_year is None:
        yield "log_start_assumed", {"start": start}, "start_assumed"
    if merged.last_year < fleet.year:
        yield "log_disagrees", {"end": merged.last_year}, "overtaken"
    if usual := _usual_before_silence(fleet, merged):
        end = fleet.reference.kr_log["year"].max()
        yield "log_stale", {"end": end, "usual": usual, "year": fleet.year}, "stale"
    if start < first_report and not (merged.logged("written_off").year >= start).any():
        yield "register_of_survivors", {"year": first_report}, "survivors"
    if items := int((past.assumed & merged.opens).sum()):
        yield "past_before_log", {"items": items, "start": start}, "past_assumed"


def _usual_before_silence(fleet: Fleet, merged: Merged) -> float | None:
    """The KRs a year at the log's end, if chance can hardly explain that none has followed."""
    end = int(fleet.reference.kr_log["year"].max())
    tells = merged.keeps("last_kr_year") | merged.keeps("kr_count") | merged.has_status("in_kr")
    if end >= fleet.year or tells[merged.year > end].any():
        return None
    years = max(min(_RECENT_YEARS, end - merged.first_year + 1), 1)
    usual = float((merged.logged("kr").year > end - years).sum() / years)
    return usual if usual * (fleet.year - end) >= _SURELY_SOME else None


def _unmatched(merged: Merged) -> Iterator[_Found]:
    log = merged.log
    unmatched = log[(log["item"] == NO_ITEM)]
    # What became of an item before the log is complete is of no use, and no fault.
    left_early = (unmatched["event"] == "written_off") & (unmatched["year"] < merged.first_year)
    unmatched = unmatched[~unmatched["item_id"].isin(unmatched["item_id"][left_early])]
    yield from _each("log_unused", unmatched.drop_duplicates(ID), "no_item")


def _too_many(fleet: Fleet, merged: Merged) -> Iterator[_Found]:
    """Signs that smaller jobs are logged as KRs. A few rows may be the lines of one overhaul."""
    krs = merged.log[(merged.log["event"] == "kr") & (merged.log["item"] != NO_ITEM)]
    counts = krs.groupby(["item", "year"])["row"].transform("size")
    many = _MANY_INVOICES_IN_A_YEAR if krs["cost"].notna().any() else _MANY_IN_A_YEAR
    if (crowded := counts >= many).any():
        worst = krs.loc[[counts.idxmax()]].to_dict("records")[0]
        told = {"events": counts.max(), "many": many, "items": krs["item"][crowded].nunique()}
        yield "log_too_many_krs", worst | told, "many_in_a_year"
        return
    years = krs.drop_duplicates(["item", "year"]).sort_values(["item", "year"])
    gaps = years.groupby("item")["year"].diff().dropna()
    norms = fleet.reference.equipment_types.set_index("equipment_type")["norm_years"]
    soon = gaps <= norms[years["equipment_type"][gaps.index]].to_numpy() * _SHORT_SHARE_OF_NORM
    if soon.sum() >= _LEAST_SHORT_GAPS and soon.mean() > 0.5:
        first = years.loc[[soon.idxmax()]].to_dict("records")[0]
        yield "log_too_many_krs", first | {"events": soon.sum()}, "too_soon"


def _later(fleet: Fleet) -> Iterator[_Found]:
    whole = fleet.reference.kr_log
    later = whole[(whole["year"] > fleet.year) & (whole["event"] != "other")]
    if len(later):
        place = {"sheet": later["sheet"].iloc[0], "row": later["row"].iloc[0]}
        yield "log_unused", place | {"events": len(later), "year": fleet.year}, "after_reports"


def _disagreements(merged: Merged) -> Iterator[_Found]:
    rows, item, year = merged.rows, merged.item, merged.year
    log = merged.log[merged.log["item"] != NO_ITEM]
    logged = key(log["item"].to_numpy(), log["year"].to_numpy())
    is_kr = (log["event"] == "kr").to_numpy()
    dates, gone = merged.figures("last_kr_year"), merged.has_status("written_off")
    settled = merged.is_reported & ~gone & ~merged.has_status("in_kr")
    told: list[Ints] = []

    def of_log(which: Bools, text: str) -> Iterator[_Found]:
        told.append(log["item"].to_numpy()[which])
        return _each("log_disagrees", log[which].drop_duplicates([*ID, "year"]), text)

    def of_reports(at: Ints, years: Ints, text: str) -> Iterator[_Found]:
        told.append(item[at])
        return _each("log_disagrees", rows[[*ID, "kr_count"]].iloc[at].assign(year=years), text)

    def covered(years: Ints) -> Bools:
        return (merged.first_year <= years) & (years <= merged.last_year)

    yield from of_log(is_kr & np.isin(logged, merged.misdated.keys), "year_off")
    missed = merged.undated.latest(item, year)
    denied = settled & merged.keeps("last_kr_year") & (missed > np.nan_to_num(dates))
    yield from of_log(
        is_kr & np.isin(logged, key(item[denied], missed[denied].astype(np.int64))), "kr_unreported"
    )
    unlogged, near = merged.unlogged, np.add.outer(merged.misdated.keys, [-1, 1])
    lacking = covered(unlogged.year) & ~np.isin(unlogged.keys, near)
    yield from of_reports(
        np.flatnonzero(merged.opens)[unlogged.item[lacking]], unlogged.year[lacking], "kr_unlogged"
    )

    last_held = np.zeros(item[-1] + 1, np.int64)
    np.maximum.at(last_held, item, year * ~gone)
    yield from of_log(~is_kr & (log["year"] <= last_held[log["item"]]).to_numpy(), "still_held")
    write_offs = merged.logged("written_off")
    leaves = gone & ~merged.opens & ~np.roll(gone, 1) & covered(year) & (len(write_offs.keys) > 0)
    at = np.flatnonzero(leaves & (write_offs.count(item, year + 1) == 0))
    yield from of_reports(at, year[at], "write_off_unlogged")

    surplus = pd.Series(merged.figures("kr_count") - merged.krs.count(item, year))[settled].dropna()
    by_item = surplus.groupby(item[surplus.index])
    new = rows["commissioned_year"][surplus.index] >= merged.first_year
    last = ~pd.Index(item[surplus.index]).duplicated(keep="last")
    due = by_item.transform("first").clip(lower=0).mask(new, 0)
    at = surplus.index[last & (surplus != due)].to_numpy()
    at = at[covered(year[at]) & ~np.isin(item[at], np.concatenate(told))]
    yield from of_reports(at, year[at], "count_differs")


def _each(rule: str, rows: pd.DataFrame, text: str) -> Iterator[_Found]:
    return ((rule, row, text) for row in rows.to_dict("records"))
