"""The events of `kr_log`, matched to the reports' items and to the KRs that those date."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from krplan.arrays import Bools, Floats, Ints
from schemas.fleet import UNKNOWN_YEAR, Fleet, FleetRows, opens_id
from schemas.reports import has_left
from tasks.history.ages import opens_item
from tasks.pricing.jobs import without_further_invoices

ID = ["equipment_type", "item_id"]
# What an item keeps from year to year, as far as anyone knows. Other columns are measurements.
LASTING = [*ID, "unit_id", "commissioned_year", "platoon", "usage_group", "climate"]
NO_ITEM = -1
_YEARS = 4096


def key(item: Ints, year: Ints | int) -> Ints:
    """A number that sorts by item, then by year."""
    return item * _YEARS + year


@dataclass(frozen=True)
class Events:
    """At most one for each item and year, as sorted `key`s."""

    keys: Ints

    @property
    def item(self) -> Ints:
        return self.keys // _YEARS

    @property
    def year(self) -> Ints:
        return self.keys % _YEARS

    def count(self, item: Ints, year: Ints | int) -> Ints:
        """How many each item had by the end of `year`."""
        return np.diff(
            np.searchsorted(self.keys, [key(item, 0), key(item, year)], "right"), axis=0
        )[0]

    def latest(self, item: Ints, year: Ints | int) -> Floats:
        """The year of the last of those, or NaN."""
        found = np.append(0, self.year)[np.searchsorted(self.keys, key(item, year), "right")]
        return np.where(self.count(item, year) > 0, found, np.nan)


@dataclass(frozen=True)
class Merged:
    """`rows` are the reports', with one more for each write-off that only the log shows.

    `log` has the events up to the plan's year, each with its `item`: the number of that among
    `rows`, or `NO_ITEM`. It is complete from `first_year` to `last_year`.
    """

    rows: pd.DataFrame
    is_reported: Bools
    log: pd.DataFrame
    first_year: int
    last_year: int

    @cached_property
    def opens(self) -> Bools:
        return opens_item(self.rows)

    @cached_property
    def item(self) -> Ints:
        return self.opens.cumsum() - 1

    @cached_property
    def year(self) -> Ints:
        return self.rows["report_year"].to_numpy()

    def figures(self, column: str) -> Floats:
        return self.rows[column].to_numpy(np.float64, na_value=np.nan)

    def has_status(self, status: str) -> Bools:
        return (self.rows["status"] == status).to_numpy()

    def keeps(self, column: str) -> Bools:
        """By row: whether any report of its year fills in the column."""
        return np.isin(self.year, self.year[self.rows[column].notna()])

    def logged(self, event: str) -> Events:
        own = self.log[(self.log["event"] == event) & (self.log["item"] != NO_ITEM)]
        return Events(np.unique(key(own["item"].to_numpy(), own["year"].to_numpy())))

    @cached_property
    def dated(self) -> Events:
        """The KRs whose years the reports give."""
        years = self.figures("last_kr_year")
        given = ~np.isnan(years)
        return Events(np.unique(key(self.item[given], years[given].astype(np.int64))))

    @cached_property
    def unlogged(self) -> Events:
        return Events(np.setdiff1d(self.dated.keys, self.logged("kr").keys))

    @cached_property
    def misdated(self) -> Events:
        """Logged KRs that the reports put a year earlier or later, as its start and its end are."""
        own, others = np.setdiff1d(self.logged("kr").keys, self.dated.keys), self.unlogged.keys
        return Events(own[np.isin(own - 1, others) | np.isin(own + 1, others)])

    @cached_property
    def undated(self) -> Events:
        """The KRs that only the log dates."""
        known = np.append(self.dated.keys, self.misdated.keys)
        return Events(np.setdiff1d(self.logged("kr").keys, known))

    @cached_property
    def krs(self) -> Events:
        """Each KR once."""
        return Events(np.union1d(self.dated.keys, self.undated.keys))

    def existed_by(self) -> Ints:
        """By row, a year in which the item was already there."""
        seen = self.year - ~self.is_reported
        krs = self.krs
        first = np.full(self.item[-1] + 1, _YEARS)
        np.minimum.at(first, krs.item, krs.year)
        return np.minimum(seen, first[self.item])


def merge_log(fleet: Fleet) -> Merged | None:
    """None where the log has nothing to tell of the years up to the plan's."""
    whole = without_further_invoices(fleet)
    log = _events(whole[whole["year"] <= fleet.year])
    if log.empty:
        return None
    first_year = fleet.settings.history.log_from_year or int(log["year"].min())
    # A log that the reports have overtaken is no longer kept.
    last_logged = int(whole["year"].max())
    last_year = last_logged if (fleet.rows["last_kr_year"] > last_logged).any() else fleet.year
    log = _with_reported_write_offs(log, fleet.rows)
    gone = _write_offs(fleet, log[log["year"] >= first_year], log)
    rows = pd.concat([fleet.rows.assign(reported=True), gone.assign(reported=False)])
    rows = rows.astype({"equipment_type": "str"}).sort_values([*ID, "report_year", "reported"])
    is_reported, rows = rows["reported"].to_numpy(np.bool_), FleetRows.build(rows)
    return Merged(rows, is_reported, log.assign(item=_items(log, rows)), first_year, last_year)


def _events(log: pd.DataFrame) -> pd.DataFrame:
    """Only `kr` and `written_off`."""
    log = log[log["event"] != "other"]
    failed = log["event"] == "failed"
    ends = log[failed].assign(event="written_off")
    return pd.concat([log.assign(event=log["event"].mask(failed, "kr")), ends], ignore_index=True)


def _with_reported_write_offs(log: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """A report's year of write-off is an event too, unless the log or an earlier report says
    otherwise."""
    if rows["written_off_year"].isna().all():
        return log
    item, gone = opens_item(rows).cumsum() - 1, rows["status"] == "written_off"
    last_held = rows["report_year"].mask(gone, 0).groupby(item).transform("max")
    year = rows["written_off_year"].fillna(0)
    dated = gone & has_left(rows) & (year > last_held) & (year > rows["commissioned_year"])
    dated &= ~np.isin(item, _items(log[log["event"] == "written_off"], rows))
    dated = dated.to_numpy(np.bool_)
    events = rows[ID].astype("str").assign(year=year, event="written_off")[dated]
    events = events[~pd.Index(item[dated]).duplicated(keep="last")]
    return pd.concat([log, events], ignore_index=True).astype(log.dtypes[events.columns])


def _items(log: pd.DataFrame, rows: pd.DataFrame) -> Ints:
    """The item that bore each event's id at the time, or `NO_ITEM`."""
    opens, years = opens_item(rows), rows["commissioned_year"].to_numpy(np.int64)
    # The latest report's year holds, but an id changes hands as the reports first said.
    since = np.where(opens_id(rows)[opens], years[np.roll(opens, -1)], years[opens])
    items = rows.loc[opens, ID].astype("str").assign(since=since, item=np.arange(len(since)))
    # An item is not written off in its first year: that is the one that it replaces.
    events = log[ID].assign(since=log["year"] - (log["event"] == "written_off"))
    order = np.argsort(events["since"].to_numpy(), kind="stable")
    found = pd.merge_asof(
        events.iloc[order], items.sort_values("since", kind="stable"), on="since", by=ID
    )
    return found["item"].fillna(NO_ITEM).to_numpy(np.int64)[np.argsort(order)]


def _write_offs(fleet: Fleet, complete: pd.DataFrame, log: pd.DataFrame) -> pd.DataFrame:
    """A row for each item that left in the `complete` years without a report of that year."""
    rows = fleet.rows
    gone = complete[(complete["event"] == "written_off") & complete["equipment_type"].notna()]
    gone = gone.assign(item=_items(gone, rows)).sort_values("year", kind="stable")
    item, year = opens_item(rows).cumsum() - 1, rows["report_year"].to_numpy()

    own = gone[gone["item"] != NO_ITEM]
    # Only a write-off can follow it, in a later report.
    after = np.searchsorted(key(item, year), key(own["item"].to_numpy(), own["year"].to_numpy()))
    end = np.searchsorted(item, own["item"], "right")
    held = np.append(0, (rows["status"] != "written_off").cumsum())
    nearest = np.minimum(after, end - 1)
    adds = (held[end] == held[after]) & (year[nearest] != own["year"])
    adds &= (after < end) | (held[end] > held[end - 1])
    known = rows[LASTING].iloc[nearest].assign(report_year=own["year"].to_numpy())[adds.to_numpy()]
    known = known[~own["item"][adds].duplicated().to_numpy()]

    unknown = gone[gone["item"] == NO_ITEM].drop_duplicates(ID, keep="last")
    told = log.merge(unknown[[*ID, "year"]], on=ID, suffixes=("", "_gone"))
    told = told[told["year"] <= told["year_gone"]].sort_values("year", kind="stable")
    facts = told.groupby(ID, as_index=False)[["unit_id", "commissioned_year", "year"]].last()
    born = facts["commissioned_year"]
    departed = facts[ID].assign(
        unit_id=facts["unit_id"].fillna(rows["unit_id"].mode().iloc[0]),
        commissioned_year=born.where(born < facts["year"]).fillna(UNKNOWN_YEAR),
        report_year=facts["year"],
    )
    return pd.concat([known, departed]).assign(status="written_off")
