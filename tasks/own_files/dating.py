"""The year that a register reports on, where no column says it, and the day that the year ends."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import PurePosixPath

import numpy as np

from krplan.arrays import Bools, Floats
from schemas.settings import Settings
from tasks.grouping import grouped
from tasks.own_files.answers import Answers
from tasks.own_files.tables import LOG, REGISTER, FoundTable
from tasks.own_files.words import assumed_meaning, known_meaning, meanings_in
from tasks.reading.headings.titles import Mention, Title, read_title

YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
CALENDAR = "12-31"
# So many dates in its last three years show that a register stops there.
_BUSY = 10
# A register has a few items on order. With more than this share, its name's year is not its own.
_LATER = 0.25


@dataclass(frozen=True)
class YearGuess:
    """For registers that were given one year. `others` are the years that also have a claim."""

    tables: Sequence[FoundTable]
    year: int
    others: Sequence[int]


def title_of(table: FoundTable, settings: Settings) -> Title:
    return read_title(table.title_lines, year_end=settings.plan.year_end)


def year_end_in_titles(tables: Sequence[FoundTable], this_year: int) -> tuple[str, bool] | None:
    """A month's last day that the registers are dated, and whether they have events of that year.

    Such a part of a year, taken for a whole one, would understate the fleet's KRs.
    """
    registers = [table for table in tables if table.kind == REGISTER]
    days = {each.day for table in registers for each in title_of(table, Settings()).dates}
    ends = {f"{day:%m-%d}" for day in days if (day + timedelta(1)).day == 1} - {CALENDAR}
    if len(ends) != 1:
        return None
    last = max(day.year for day in days)
    return ends.pop(), any(last in _dates(each, Settings(), this_year) for each in tables)


def date_registers(
    tables: Sequence[FoundTable],
    settings: Settings,
    answers: Answers,
    this_year: int,
    has_reports: bool,
) -> list[YearGuess]:
    """Sets each register's `year`. Gives the guesses among them that await an answer."""
    registers = [t for t in tables if t.kind == REGISTER and "report_year" not in t.taken]
    dates = {table: _dates(table, settings, this_year) for table in tables}
    undated = [t for t in tables if t.kind == LOG or t in registers]
    all_dates = sum((dates[table] for table in undated), Counter[int]())
    logged = sum((dates[table] for table in tables if table.kind == LOG), Counter[int]())
    latest, default = _latest_year(all_dates, logged, this_year), settings.defaults.report_year
    if default and not (has_reports and max(all_dates, default=0) > default):
        latest = default
    titles = {t: [m for m in title_of(t, settings).years if not m.is_planned] for t in registers}
    named = {table: _year_in_name(table, this_year) for table in registers if not titles[table]}
    is_of_else = any(year and _is_overtaken(year, dates[table]) for table, year in named.items())
    for table in registers:
        own = _titled_year(titles[table], dates[table]) if titles[table] else None
        table.year = own or (None if is_of_else else named[table]) or latest
    active = [t for t in tables if t.kind == REGISTER and not t.is_of_disposals]
    for table in (t for t in named if t.is_of_disposals and active and not named[t]):
        table.year = int(max(np.nanmax(report_years(each), initial=0) for each in active))
    unsure = [table for table in registers if not _is_stated(titles[table])]
    # Files that are named or titled for one year after another are that series.
    told = {table.year for table in registers if titles[table] or (named[table] and not is_of_else)}
    guesses = []
    for year, group in grouped(unsure, lambda table: table.year or latest).items():
        answer = answers.like(YEAR.pattern, "year", group[0].subject)
        for table in group:
            table.year = int(answer or year)
            if titles[table] and not _reader_takes(table.year, titles[table]):
                table.added["report_year"] = str(table.year)
        # The default year is that of the reports that came before, if any did.
        is_settled = (year == default and not has_reports) or (year in told and len(told) > 2)
        if not (answer or is_settled):
            titled = (int(each.value) for each in titles[group[0]])
            claims = {named.get(group[0]), max(all_dates, default=None), this_year - 1, *titled}
            guesses.append(YearGuess(group, year, sorted(filter(None, claims - {year}))))
    return guesses


def later_rows(table: FoundTable) -> Bools:
    """By record, whether the item is commissioned after the year of its report."""
    return table.years("commissioned_year") > report_years(table)


def report_years(table: FoundTable) -> Floats:
    if "report_year" in table.taken:
        return table.years("report_year")
    return np.full(len(table.cells.records), table.year, float)


def _titled_year(mentions: Sequence[Mention], dates: Counter[int]) -> int:
    """A title of mid-year names two years: it is the later one if something happened in that."""
    years = sorted(int(each.value) for each in mentions)
    if _is_stated(mentions):
        return years[0]
    if _is_overtaken(years[-1], dates):
        return max(dates)
    return max(year for year in years if year == years[0] or dates[year])


def _is_stated(mentions: Sequence[Mention]) -> bool:
    return len(mentions) == 1 and mentions[0].is_explicit


def _reader_takes(year: int, mentions: Sequence[Mention]) -> bool:
    return [(each.value, each.doubt) for each in mentions] == [(str(year), None)]


def _is_overtaken(year: int, dates: Counter[int]) -> bool:
    return sum(n for each, n in dates.items() if each > year) > _LATER * dates.total()


def _year_in_name(table: FoundTable, this_year: int) -> int | None:
    for name in (*table.names, PurePosixPath(table.source.name).parent.name):
        if len(found := YEAR.findall(name)) == 1 and int(found[0]) <= this_year:
            return int(found[0])
    return None


def _dates(table: FoundTable, settings: Settings, this_year: int) -> Counter[int]:
    """The years of what has happened. An order that is not finished may be dated ahead."""

    def meaning(kind: str, word: str) -> str:
        return known_meaning(kind, word, settings) or assumed_meaning(kind, word)

    is_past = np.isin(meanings_in(table, "work_status", meaning), ["", "done"])
    is_past &= meanings_in(table, "status", meaning) != "on_order"
    counts: Counter[int] = Counter()
    for name in table.date_columns if table.kind else ():
        years = table.years(name)
        counts.update(years[is_past & (years <= this_year)].astype(int).tolist())
    return counts


def _latest_year(dates: Counter[int], logged: Counter[int], this_year: int) -> int:
    """The last year of the data, if that is too busy to have stopped by chance."""
    latest = max(dates, default=0)
    last_three = range(latest - 2, latest + 1)
    is_busy = sum(dates[year] for year in last_three) >= _BUSY or all(map(logged.get, last_three))
    return latest if is_busy else max(latest, this_year - 1)
