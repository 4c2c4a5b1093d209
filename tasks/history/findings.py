"""Where the log and the reports disagree, and what the two together cannot show."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from krplan.arrays import Bools, Ints
from schemas.findings import Finding
from schemas.fleet import Fleet
from tasks.history.events import ID, NO_ITEM, Merged, key
from tasks.history.past import Past

# The rule, the row of the log or the report's item that it is about, and the message.
_Found = tuple[str, dict[Any, Any], str]
_RECENT_YEARS = 5
# A Poisson count with this mean is 0 less than once in a thousand times.
_SURELY_SOME = 7


def log_findings(fleet: Fleet, merged: Merged, past: Past) -> Iterator[Finding]:
    file = fleet.reference.kr_log["file"].iloc[0]
    found = [*_limits(fleet, merged, past), *_unused(fleet, merged), *_disagreements(merged)]
    for rule, about, message in found:
        given = {name: value for name, value in about.items() if not pd.isna(value)}
        subject = " ".join(given[name] for name in ID if name in given)
        yield from fleet.settings.gate.findings(
            rule,
            f"{subject} {message.format_map(given)}".strip(),
            file=None if pd.isna(file) else file,
            sheet=given.get("sheet"),
            row=given.get("row"),
            value=given.get("item_id"),
        )


def _limits(fleet: Fleet, merged: Merged, past: Past) -> Iterator[_Found]:
    start, first_report = merged.first_year, int(fleet.rows["report_year"].min())
    if fleet.settings.history.log_from_year is None:
        message = (
            f"The log is taken to hold every KR from {start}, the year of its first. If its early "
            "years are patchy, lives look too long. Set log_from_year under [history]."
        )
        yield "log_start_assumed", {}, message
    if merged.last_year < fleet.year:
        message = (
            f"The log ends in {merged.last_year}, and the reports show later KRs. It is not used "
            "for the years since. Bring it up to date if those lack reports."
        )
        yield "log_disagrees", {}, message
    if usual := _usual_before_silence(fleet, merged):
        message = (
            f"The log ends in {fleet.reference.kr_log['year'].max()} at about {usual:.0f} KRs a "
            f"year, and the reports of {fleet.year} do not tell of KRs. So none would count since, "
            "and the forecast would fall. Bring the log up to date, or waive this if none was done."
        )
        yield "log_stale", {}, message
    if start < first_report and not (merged.logged("written_off").year >= start).any():
        message = (
            f"Before {first_report} only the items that survived until then are known. That shows "
            "no write-offs, so the forecast keeps too many items; and none of the lives of those "
            "that left, so lives may look too long and the back-test too good. Add the items that "
            "left to the log, as written_off, with their commissioned_year."
        )
        yield "register_of_survivors", {}, message
    if items := int((past.assumed & merged.opens).sum()):
        message = (
            f"{items:,} item(s) were past their norm when the log begins in {start}, and nothing "
            "tells how many KRs they had had. One is assumed for each norm, and the life then "
            "under way is not fitted. Give kr_count in the register, or log the earlier KRs."
        )
        yield "past_before_log", {}, message


def _usual_before_silence(fleet: Fleet, merged: Merged) -> float | None:
    """The KRs a year at the log's end, if chance can hardly explain that none has followed."""
    end = int(fleet.reference.kr_log["year"].max())
    tells = merged.keeps("last_kr_year") | merged.keeps("kr_count") | merged.has_status("in_kr")
    if end >= fleet.year or tells[merged.year > end].any():
        return None
    years = max(min(_RECENT_YEARS, end - merged.first_year + 1), 1)
    usual = float((merged.logged("kr").year > end - years).sum() / years)
    return usual if usual * (fleet.year - end) >= _SURELY_SOME else None


def _unused(fleet: Fleet, merged: Merged) -> Iterator[_Found]:
    log, whole = merged.log, fleet.reference.kr_log
    unmatched = log[(log["item"] == NO_ITEM)]
    # What became of an item before the log is complete is of no use, and no fault.
    left_early = (unmatched["event"] == "written_off") & (unmatched["year"] < merged.first_year)
    unmatched = unmatched[~unmatched["item_id"].isin(unmatched["item_id"][left_early])]
    message = (
        "has an event in {year}, but no report has one such item, commissioned by then. Its events "
        "are not used. Correct the id, type or year, or log the item's write-off."
    )
    yield from _each("log_unused", unmatched.drop_duplicates(ID), message)
    later = whole[(whole["year"] > fleet.year) & (whole["event"] != "other")]
    if len(later):
        message = (
            f"{len(later):,} event(s) are after the reports of {fleet.year} and are not used, so "
            "the plan may propose work that is done. Add a later register."
        )
        yield "log_unused", {"sheet": later["sheet"].iloc[0], "row": later["row"].iloc[0]}, message


def _disagreements(merged: Merged) -> Iterator[_Found]:
    rows, item, year = merged.rows, merged.item, merged.year
    log = merged.log[merged.log["item"] != NO_ITEM]
    logged = key(log["item"].to_numpy(), log["year"].to_numpy())
    is_kr = (log["event"] == "kr").to_numpy()
    dates, gone = merged.figures("last_kr_year"), merged.has_status("written_off")
    settled = merged.is_reported & ~gone & ~merged.has_status("in_kr")
    told: list[Ints] = []

    def of_log(which: Bools, message: str) -> Iterator[_Found]:
        told.append(log["item"].to_numpy()[which])
        return _each("log_disagrees", log[which].drop_duplicates([*ID, "year"]), message)

    def of_reports(at: Ints, years: Ints, message: str) -> Iterator[_Found]:
        told.append(item[at])
        return _each("log_disagrees", rows[[*ID, "kr_count"]].iloc[at].assign(year=years), message)

    def covered(years: Ints) -> Bools:
        return (merged.first_year <= years) & (years <= merged.last_year)

    yield from of_log(
        is_kr & np.isin(logged, merged.misdated.keys),
        "has a KR in {year} here, and a year off in the reports. It counts once, in their year. "
        "Correct the one that is wrong.",
    )
    missed = merged.undated.latest(item, year)
    denied = settled & merged.keeps("last_kr_year") & (missed > np.nan_to_num(dates))
    yield from of_log(
        is_kr & np.isin(logged, key(item[denied], missed[denied].astype(np.int64))),
        "has a KR in {year} that the reports do not show. It counts. Correct the report, or take "
        "the row out.",
    )
    unlogged, near = merged.unlogged, np.add.outer(merged.misdated.keys, [-1, 1])
    lacking = covered(unlogged.year) & ~np.isin(unlogged.keys, near)
    yield from of_reports(
        np.flatnonzero(merged.opens)[unlogged.item[lacking]],
        unlogged.year[lacking],
        "has a KR in {year} by the reports, which the log lacks. It counts. Add it, or raise "
        "log_from_year if the log is not complete then.",
    )

    last_held = np.zeros(item[-1] + 1, np.int64)
    np.maximum.at(last_held, item, year * ~gone)
    yield from of_log(
        ~is_kr & (log["year"] <= last_held[log["item"]]).to_numpy(),
        "is written off in {year} here, but the reports hold it then or later. They count. Correct "
        "the one that is wrong.",
    )
    write_offs = merged.logged("written_off")
    leaves = gone & ~merged.opens & ~np.roll(gone, 1) & covered(year) & (len(write_offs.keys) > 0)
    at = np.flatnonzero(leaves & (write_offs.count(item, year + 1) == 0))
    yield from of_reports(
        at, year[at], "is written off in the {year} report, which the log lacks. It counts. Add it."
    )

    surplus = pd.Series(merged.figures("kr_count") - merged.krs.count(item, year))[settled].dropna()
    by_item = surplus.groupby(item[surplus.index])
    new = rows["commissioned_year"][surplus.index] >= merged.first_year
    last = ~pd.Index(item[surplus.index]).duplicated(keep="last")
    due = by_item.transform("first").clip(lower=0).mask(new, 0)
    at = surplus.index[last & (surplus != due)].to_numpy()
    at = at[covered(year[at]) & ~np.isin(item[at], np.concatenate(told))]
    yield from of_reports(
        at,
        year[at],
        "has a kr_count of {kr_count} in the {year} report, which the log's KRs do not add up to. "
        "Every dated KR counts. Correct the count or the log.",
    )


def _each(rule: str, rows: pd.DataFrame, message: str) -> Iterator[_Found]:
    return ((rule, row, message) for row in rows.to_dict("records"))
