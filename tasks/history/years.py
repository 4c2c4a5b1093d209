"""The rows that yearly reports would have had, in the years that the log covers."""

import numpy as np
import pandas as pd

from krplan.arrays import Bools, Floats, Ints, numbered_repeats
from krplan.lives.tracker import LONGEST_KR_YEARS
from schemas.fleet import FleetRows, opens_id
from tasks.history.events import LASTING, Events, Merged, key
from tasks.history.past import Past


def with_logged_years(merged: Merged, rows: pd.DataFrame, past: Past) -> pd.DataFrame:
    """`rows`, which are `merged`'s with their ages estimated, with the log's KRs and years."""
    following, year = _missing_years(merged, rows, past)
    item, krs = merged.item[following], merged.krs
    # The row that tells most of a year is the one before it, if there is one.
    nearest = following - ~merged.opens[following]
    added = (
        rows[[*LASTING, "age_estimated"]]
        .iloc[nearest]
        .assign(
            report_year=year,
            made_from=_from_log(np.ones(len(year), np.bool_)),
            status=_statuses(merged, nearest, following, year),
            last_kr_year=_last_kr_years(merged, item, year),
            kr_count=past.undated_krs[nearest] + krs.count(item, year),
        )
    )
    dated = np.where(
        merged.is_reported,
        np.fmax(merged.figures("last_kr_year"), merged.undated.latest(merged.item, merged.year)),
        _last_kr_years(merged, merged.item, merged.year),
    )
    counted = pd.Series(past.undated_krs + krs.count(merged.item, merged.year), dtype="Int64")
    counted = counted.where(merged.year >= merged.first_year)
    filled = rows.assign(
        last_kr_year=dated,
        kr_count=rows["kr_count"].fillna(counted),
        made_from=_from_log(~merged.is_reported),
    )

    order = np.argsort(np.append(key(merged.item, merged.year), key(item, year)))
    every = FleetRows.build(pd.concat([filled, added.astype({"status": "category"})]).iloc[order])
    # In the year in which an id changes hands, the new item has its row.
    handed_over = ~opens_id(every)[1:] & (np.diff(every["report_year"]) <= 0)
    return every[np.append(~handed_over, True)].reset_index(drop=True)


def _from_log(which: Bools) -> pd.Categorical:
    return pd.Categorical.from_codes(np.where(which, 0, -1), pd.Index(["log"]))


def _missing_years(merged: Merged, rows: pd.DataFrame, past: Past) -> tuple[Ints, Ints]:
    """Each year without a row in which an item was held, and the row that follows it."""
    year, opens, gone = merged.year, merged.opens, merged.has_status("written_off")
    # An item that its unit's earlier report lacks came later, and may have a past elsewhere.
    unit = rows["unit_id"].cat.codes.to_numpy(np.int64)
    reports = Events(np.unique(key(unit, year)[merged.is_reported]))
    arrived = np.nan_to_num(reports.latest(unit, year - 1)).astype(np.int64) + 1
    replaced_until = np.where(opens_id(rows), 0, np.roll(year - gone, 1))
    start = np.where(opens, np.maximum(arrived, replaced_until + 1), np.roll(year, 1) + 1)
    start = np.maximum(start, rows["commissioned_year"].to_numpy()).clip(merged.first_year)
    # A register does not say when an item was written off.
    logged_end = np.isin(key(merged.item, year), merged.logged("written_off").keys)
    held = np.where(opens, past.traceable & (~gone | logged_end), ~np.roll(gone, 1))
    lengths = np.maximum(np.minimum(year, merged.last_year + 1) - start, 0) * held
    following, steps = numbered_repeats(lengths)
    return following, start[following] + steps


def _last_kr_years(merged: Merged, item: Ints, year: Ints) -> Floats:
    """A report dates a KR from before the log only where none followed. Known any earlier than
    that report, such dates would pick out the long lives."""
    unlogged = merged.unlogged
    hidden = unlogged.keys[unlogged.year < merged.first_year]
    known = Events(np.setdiff1d(merged.krs.keys, hidden)).latest(item, year)
    after_report = year >= merged.year[merged.opens][item] + ~merged.is_reported[merged.opens][item]
    return np.where(after_report, merged.krs.latest(item, year), known)


def _statuses(merged: Merged, nearest: Ints, following: Ints, year: Ints) -> pd.Categorical:
    """A wait lasts until the next KR, and a KR until the report that shows it under way."""
    item, krs = merged.item[following], merged.krs
    last_kr, next_year = krs.latest(item, year), merged.year[following]
    waiting = merged.has_status("awaiting_kr")[nearest] & (nearest < following)
    waiting &= ~(last_kr > merged.year[nearest])
    in_kr = merged.has_status("in_kr")[following] & (last_kr >= next_year - LONGEST_KR_YEARS)
    in_kr &= last_kr == krs.latest(item, next_year)
    codes = np.select([waiting, in_kr], [1, 2], 0)
    return pd.Categorical.from_codes(codes, pd.Index(["in_service", "awaiting_kr", "in_kr"]))
