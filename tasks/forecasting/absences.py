"""The items that could not be seen in a report year, because their unit sent no report."""

from dataclasses import dataclass, replace

import numpy as np

from krplan.arrays import Bools, Ints
from schemas.fleet import Fleet, opens_id
from tasks.forecasting.encoding import history_missing_from


@dataclass(frozen=True)
class Absences:
    """An entry for each item and report year in which it was unseen.

    `row` is the item's last row in `Fleet.rows` before that `year`, and `back_in` the year of its
    next one, or 0. `first` marks the first year of a held item's absence.
    """

    row: Ints
    year: Ints
    first: Bools
    back_in: Ints
    # The first row of each item of the fleet.
    item_starts: Ints

    def unseen(self, rows: Ints, *years: int) -> Bools:
        """Whether the item of each of `rows` was unseen in any of `years`."""
        absent = self.row[np.isin(self.year, years)]
        if not len(absent):
            return np.zeros(len(rows), np.bool_)
        items, missing = (np.searchsorted(self.item_starts, at, "right") for at in (rows, absent))
        return np.isin(items, missing)

    def among(self, rows: Ints, years: range) -> "Absences":
        """Enough for `unseen` in `years`, with rows counted among `rows`: the fleet's early ones.

        It keeps nothing else of what later reports tell.
        """
        within = np.isin(self.year, years)
        start = self.item_starts[np.searchsorted(self.item_starts, self.row[within], "right") - 1]
        place = np.searchsorted(rows, start)
        is_known = rows.take(place, mode="clip") == start
        row, year = np.unique([place[is_known], self.year[within][is_known]], axis=1)
        starts = row
        if len(row):  # or `unseen` has no use for them
            opens = np.zeros(max(rows[-1], self.item_starts[-1]) + 1, np.bool_)
            opens[self.item_starts] = True
            starts = np.flatnonzero(opens[rows])
        blank = np.zeros_like(row)
        return Absences(row, year, blank > 0, blank, starts)

    def left_out(self, year: int) -> Ints:
        """The last rows of the items that the report year before `year` still showed."""
        return self.row[self.first & (self.year == year)]

    def partial_years(self) -> list[int]:
        """The years whose count, as foreseen a year before, is of a part of the fleet.

        The items of a unit that never reports again are taken to have left after the first.
        """
        back = self.back_in > 0
        return np.union1d(self.year[self.first | back], self.back_in[back]).tolist()


def absences_of(fleet: Fleet) -> Absences:
    """A unit owes no report if its items have all been written off or turn up in other units.

    One that does owe a report takes its written-off items with it. To score only those of its
    items that are known to have had no KR would count against every forecast.
    """
    rows = fleet.rows
    year, unit = rows["report_year"].to_numpy(), rows["unit_id"].cat.codes.to_numpy()
    report_years = np.flatnonzero(np.bincount(year))
    opens = opens_id(rows)
    # Only a row that the next calendar year does not follow can begin an absence.
    followed = np.append(~opens[1:] & (np.diff(year) == 1), False)
    last = np.flatnonzero(~followed & (year < fleet.year))
    following = np.minimum(last + 1, len(rows) - 1)
    back_in = np.where(opens[following] | (following == last), 0, year[following])

    reported = np.zeros((len(rows["unit_id"].cat.categories), len(report_years)), np.bool_)
    # A write-off in the log tells of one item, and is no sign that its unit has reported.
    speaks = ((rows["made_from"] != "log") | (rows["status"] != "written_off")).to_numpy()
    for at, each in enumerate(report_years):
        reported[unit[speaks & (year == each)], at] = True
    until = np.where(back_in > 0, back_in, fleet.year + 1)
    between = (year[last, None] < report_years) & (report_years < until[:, None])
    gap, place = np.nonzero(between & ~reported[unit[last]])
    row, held = last[gap], (rows["status"] != "written_off").to_numpy()[last[gap]]
    owed = np.zeros_like(reported)
    owed[unit[row[held]], place[held]] = True
    absent = owed[unit[row], place]
    # An item whose last row stands in is unseen too, but is in the plan.
    copies = np.flatnonzero(rows["made_from"] == "last_report")
    first = (held & (year[row] == report_years[place - 1]))[absent]
    return Absences(
        row=np.append(row[absent], copies),
        year=np.append(report_years[place][absent], year[copies]),
        first=np.pad(first, (0, len(copies))),
        back_in=np.append(back_in[gap][absent], year[copies]),
        item_starts=np.flatnonzero(opens),
    )


def with_reports_without_history(absences: Absences, fleet: Fleet) -> Absences:
    """For `unseen`: a report that could not show a KR hides its items as a missing one does."""
    row = np.flatnonzero(~np.isnan(history_missing_from(fleet)))
    return replace(
        absences,
        row=np.append(absences.row, row),
        year=np.append(absences.year, fleet.rows["report_year"].to_numpy()[row]),
        first=np.pad(absences.first, (0, len(row))),
        back_in=np.pad(absences.back_in, (0, len(row))),
    )
