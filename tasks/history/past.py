"""What is known of each item before the log begins, and of the KRs that nothing dates."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from krplan.arrays import Bools, Floats
from schemas.fleet import Fleet
from tasks.forecasting.encoding import norm_lives
from tasks.history.events import Merged


@dataclass(frozen=True)
class Past:
    """By row of `Merged.rows`.

    `undated_krs` are the item's KRs beyond `Merged.krs`, or NaN if nobody can tell. They are
    `assumed` where they follow only from its age. `traceable` is false for an item whose years
    before its first report the log cannot be trusted with.
    """

    undated_krs: Floats
    assumed: Bools
    traceable: Bools


def past_of(merged: Merged, fleet: Fleet) -> Past:
    """A reported `kr_count` settles it. Else an item past its norm when the log begins has had a
    KR for each norm, unless most such items show that the log misses none."""
    rows, item, year, start = fleet.rows, merged.item, merged.year, merged.first_year
    first = np.flatnonzero(merged.opens)[item]
    blank = merged.is_reported & rows["last_kr_year"].isna().to_numpy()
    counts = merged.figures("kr_count")
    counts = np.where(np.isnan(counts) & blank & merged.keeps("kr_count"), 0, counts)
    surplus = pd.Series(counts - merged.krs.count(item, year)).clip(lower=0).groupby(item)
    counted = surplus.ffill().fillna(surplus.bfill()).to_numpy()

    age = start - rows["commissioned_year"].to_numpy()
    norms = np.floor(age / norm_lives(rows, fleet))
    to_guess = np.isnan(counted) & (year[first] >= start)
    old = to_guess & (norms >= 1) & ~rows["age_estimated"].fillna(False).to_numpy(np.bool_)
    dates_kept = merged.keeps("last_kr_year") & merged.is_reported
    logged_before = merged.logged("kr").count(item, start - 1) > 0
    repaired_since = merged.krs.latest(item, year) >= start
    never_repaired = (dates_kept & blank & (merged.krs.count(item, year) == 0))[first]
    # A report dates only the last KR, so one since the log began hides any before.
    witnesses = old & merged.opens & (logged_before | ~(dates_kept & repaired_since))
    missing_none = (logged_before | never_repaired)[witnesses]
    doubted = old & (2 * missing_none.sum() <= len(missing_none))

    guessed = np.maximum(norms - merged.krs.count(item, start - 1), 0) * (doubted & ~never_repaired)
    # Among doubted items, to follow only those that had no KR would make lives look long.
    untraceable = (doubted & never_repaired) | ((age <= 0) & (counted[first] > 0))
    return Past(np.where(to_guess, guessed, counted), to_guess & (guessed > 0), ~untraceable)
