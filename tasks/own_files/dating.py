"""The year that a register reports on, where no column says it, and the day that the year ends."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import PurePosixPath

import pandas as pd

from schemas.settings import Settings
from tasks.grouping import grouped
from tasks.own_files.answers import Answers
from tasks.own_files.tables import LOG, REGISTER, FoundTable, years_of
from tasks.own_files.words import assumed_meaning, known_meaning
from tasks.reading.headings.titles import Title, read_title

YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
CALENDAR = "12-31"
# So many dates in its last three years show that a register stops there.
_BUSY = 10
# A register has a few items on order. With more than this share, its name's year is not its own.
_LATER = 0.1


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
    tables: Sequence[FoundTable], settings: Settings, answers: Answers, this_year: int
) -> list[YearGuess]:
    """Sets each register's `year`. Gives the guesses among them that await an answer."""
    registers = [t for t in tables if t.kind == REGISTER and "report_year" not in t.taken]
    dates = {table: _dates(table, settings, this_year) for table in tables}
    undated = [t for t in tables if t.kind == LOG or t in registers]
    all_dates = sum((dates[table] for table in undated), Counter[int]())
    latest = settings.defaults.report_year or _latest_year(all_dates, this_year)
    unsure = []
    for table in registers:
        table.year, is_sure = _titled_year(table, settings, dates[table])
        if table.year and not is_sure:
            table.added["report_year"] = ""
        unsure += [] if is_sure else [table]
    untitled = [table for table in unsure if table.year is None]
    named = {table: _year_in_name(table, this_year) for table in untitled}
    is_of_else = any(year and _is_overtaken(year, dates[table]) for table, year in named.items())
    for table in untitled:
        table.year = latest if is_of_else else named[table] or latest
    if not is_of_else and None not in named.values() and len(set(named.values())) > 2:
        # Files named for one year after another are that series.
        unsure = [table for table in unsure if table not in named]
    guesses = []
    for year, group in grouped(unsure, lambda table: table.year).items():
        answer = answers.like(YEAR.pattern, "year", group[0].subject)
        for table in group:
            table.year = int(answer) if answer else year
            if "report_year" in table.added:
                table.added["report_year"] = str(table.year)
        titled = (int(each.value) for each in title_of(group[0], settings).years)
        claims = {named.get(group[0]), max(all_dates, default=None), this_year - 1, *titled}
        if year and not answer and year != settings.defaults.report_year:
            guesses.append(YearGuess(group, year, sorted(filter(None, claims - {year}))))
    return guesses


def later_rows(table: FoundTable) -> pd.Series:
    """By record, whether the item is commissioned after the year of its report."""
    if "commissioned_year" not in table.taken:
        return pd.Series(False, range(len(table.cells.records)))
    return years_of(table.values("commissioned_year")) > report_years(table)


def report_years(table: FoundTable) -> pd.Series:
    if "report_year" in table.taken:
        return years_of(table.values("report_year"))
    return pd.Series(table.year, range(len(table.cells.records)), dtype=float)


def _titled_year(
    table: FoundTable, settings: Settings, dates: Counter[int]
) -> tuple[int | None, bool]:
    """The title's year, and whether the reader takes that as it stands."""
    mentions = [each for each in title_of(table, settings).years if not each.is_planned]
    if not mentions:
        return None, False
    stated = min(int(each.value) for each in mentions)
    is_clear = len(mentions) == 1 and not mentions[0].doubt
    if is_clear and (mentions[0].is_explicit or not _is_overtaken(stated, dates)):
        return stated, True
    return max(stated, *dates, 0), False


def _is_overtaken(year: int, dates: Counter[int]) -> bool:
    return sum(n for each, n in dates.items() if each > year) > _LATER * dates.total()


def _year_in_name(table: FoundTable, this_year: int) -> int | None:
    for name in (*table.names, PurePosixPath(table.source.name).parent.name):
        if len(found := YEAR.findall(name)) == 1 and int(found[0]) <= this_year:
            return int(found[0])
    return None


def _dates(table: FoundTable, settings: Settings, this_year: int) -> Counter[int]:
    """The years of what has happened. An order that is not finished may be dated ahead."""
    names = table.taken.keys() & {"commissioned_year", "last_kr_year", "written_off_year", "year"}
    counts: Counter[int] = Counter()
    for name in names if table.kind else ():
        years = years_of(table.values(name))
        for kind, past in (("work_status", {"done"}), ("status", None)):
            if kind in table.taken:
                words = table.values(kind)
                meanings = {
                    word: known_meaning(kind, word, settings) or assumed_meaning(kind, word)
                    for word in words.cat.categories
                }
                ahead = [
                    w for w, m in meanings.items() if (m not in past if past else m == "on_order")
                ]
                years = years[~words.isin(ahead)]
        counts.update(years[years <= this_year].astype(int).tolist())
    return counts


def _latest_year(dates: Counter[int], this_year: int) -> int:
    latest = max(dates, default=0)
    is_busy = sum(dates[latest - back] for back in range(3)) >= _BUSY
    return latest if is_busy else max(latest, this_year - 1)
