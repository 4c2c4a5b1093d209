"""The report year and the unit, as the lines above a table give them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from itertools import takewhile
from typing import NamedTuple

from krplan.messages import Message
from schemas.fiscal_year import CALENDAR_YEAR, YearEnd
from tasks.reading.headings.periods import period_ends, without_periods
from tasks.reading.sheet import Row
from tasks.reading.values.dates import MONTH, Days, days_meant, with_spans_named
from tasks.reading.words import pattern, tidy

# How surely a line names the year or unit. Only the surest lines of a title count.
_LABELLED, _PHRASED, _BARE, _PLANNED = range(4)
_LONGEST_LINE = 500
_CELL_BREAK = " | "
_YEAR = r"(?P<year>(?:19|2[01])\d\d)(?!\d)"
_MONTH = rf"{MONTH}[^\W\d]*"
_DATES = (
    rf"[«\"]?(?P<day>\d\d?)[»\"]?(?:st|nd|rd|th)?[ ./-]+(?P<month>\d\d?|{_MONTH})[ ./,-]+{_YEAR}",
    rf"{_YEAR}-(?P<month>\d\d)-(?P<day>\d\d)",
    rf"(?P<month>{_MONTH}) (?P<day>\d\d?)(?:st|nd|rd|th)?,? {_YEAR}",
)
_ANY_DATE = re.compile("|".join(re.sub(r"\?P<\w+>", "?:", form) for form in _DATES), re.IGNORECASE)
_BARE_YEAR = re.compile(rf"(?<![\w./№#-])(?<!№ ){_YEAR}(?![/-]\w|\.\d)")
_FISCAL_PREFIX = re.compile(r"\bFY ?(?=\d{4})", re.IGNORECASE)
_QUOTED = re.compile(r"[«\"“]([^»\"”]+)[»\"”]")
_OF_A_PLAN = Message("reading.title.of_a_plan")
_OF_A_PART = Message("reading.title.of_a_part")


class Mention(NamedTuple):
    sureness: int
    value: str
    row: int
    # Why the year cannot be taken for the report's.
    doubt: str | None = None

    @property
    def is_explicit(self) -> bool:
        return self.sureness < _BARE and not self.doubt

    @property
    def is_planned(self) -> bool:
        return self.sureness == _PLANNED


class AsOf(NamedTuple):
    """A date whose position the title says that the table gives."""

    day: date
    row: int


@dataclass(frozen=True)
class Title:
    """More than one year or unit means that the title is ambiguous."""

    lines: Sequence[Row] = ()
    years: Sequence[Mention] = ()
    units: Sequence[Mention] = ()
    dates: Sequence[AsOf] = ()

    def mentions(self, column: str) -> Sequence[Mention]:
        return self.years if column == "report_year" else self.units

    @property
    def rows(self) -> set[int]:
        return {mention.row for mention in (*self.years, *self.units)}

    @property
    def is_labelled(self) -> bool:
        return any(mention.sureness == _LABELLED for mention in (*self.years, *self.units))

    def following(self, earlier: "Title") -> "Title":
        """What a title lower on the sheet leaves unsaid stays as it was."""
        # A whole title of the same year that names no known unit may still be another unit's.
        retitled = self.years and self.years[0].value in {each.value for each in earlier.years}
        units = self.units or (() if retitled else earlier.units)
        dated = self if self.years else earlier
        return Title(self.lines or earlier.lines, dated.years, units, dated.dates)


def read_title(
    lines: Sequence[Row], loosely: bool = True, year_end: YearEnd = CALENDAR_YEAR
) -> Title:
    """`loosely` takes a year that stands in a line with no word to say what it is."""
    years: list[Mention] = []
    units: list[Mention] = []
    owners: list[Mention] = []
    dates: list[AsOf] = []
    for row in lines:
        cells = (tidy(part) for cell in row.cells for part in cell.splitlines())
        line = _without_filters(_CELL_BREAK.join(filter(None, cells))[:_LONGEST_LINE])
        is_relevant = not pattern("not_about_the_report").search(line)
        named = [each for each in _units(line) if is_relevant or each[0] == _LABELLED]
        for sureness, unit, label in named:
            kind = owners if pattern("owner_label").match(label) else units
            kind.append(Mention(sureness, unit, row.number))
        names = [unit for _, unit, _ in named]
        if not year_end.is_calendar:
            line = with_spans_named(_FISCAL_PREFIX.sub("", line))
        years += _years_of_line(line, row.number, names, is_relevant, loosely, year_end)
        if is_relevant:
            dates += (AsOf(day, row.number) for day in _positions(line, year_end))
    # An accounting system names the whole organisation above its unit.
    if not any(mention.sureness == _LABELLED for mention in units):
        units += owners
    return Title(lines, _surest(years), _surest(units), dates)


def _without_filters(line: str) -> str:
    """A filter's years and names select rows. Only one that picks a unit or year is kept."""
    start = pattern("filter").search(line) or pattern("comparison").search(line)
    if not start:
        return line
    kept = line[: start.start()]
    if start.re is pattern("comparison"):
        # Back to the start of its clause.
        kept = re.sub(r"[^,;(|]*$", "", kept.rstrip(" |"))
    if pattern("either").search(_QUOTED.sub("", line)):
        return kept
    value = r"[«\"“][^»\"”]+[»\"”]|[^;,|]+?(?= and | и |[;,|]|$)"
    picks = rf"(?P<rest>[ |]*{_group('equals')}[ |]*(?P<value>{value}))"
    for kind in ("unit_label", "year_label"):
        for found in _after(kind, picks).finditer(line):
            label, picked = found[0].removesuffix(found["rest"]), found["value"].strip("'")
            if label.lower() not in ("year", "год"):
                kept += f"{_CELL_BREAK}{label}:{_CELL_BREAK}{picked}"
    return kept


def _years_of_line(
    line: str, row: int, units: Sequence[str], is_relevant: bool, loosely: bool, year_end: YearEnd
) -> Iterator[Mention]:
    opens_report = loosely or bool(units) or bool(_retitles().search(line))
    is_planned = bool(_planned_period().search(line))
    line, ends = without_periods(line, _CELL_BREAK, year_end)
    for year, is_whole in ends if opens_report and is_relevant else ():
        if is_planned:
            yield Mention(_PLANNED, str(year), row, _OF_A_PLAN)
        else:
            yield Mention(_PHRASED, str(year), row, None if is_whole else _OF_A_PART)
    if loosely and is_relevant:
        for found in _planned_year().finditer(line):
            yield Mention(_PLANNED, found["year"] or found["first"], row, _OF_A_PLAN)
    line = _planned_year().sub(_CELL_BREAK, line)
    dated = [each for each in _years(line, year_end) if is_relevant or each[0] != _BARE]
    # Among the records, "Списанные за 2023 год" heads a section and not another report.
    if not opens_report:
        dated = [each for each in dated if each[0] == _LABELLED]
    if loosely and is_relevant:
        rest = _ANY_DATE.sub("", line)
        for unit in units:
            rest = rest.replace(unit, "", 1)
        dated += ((_BARE, int(found["year"])) for found in _BARE_YEAR.finditer(rest))
    doubt = _OF_A_PART if pattern("part_of_year").search(line) else None
    yield from (Mention(sureness, str(year), row, doubt) for sureness, year in dated)


def _surest(mentions: list[Mention]) -> list[Mention]:
    best = min((mention.sureness for mention in mentions), default=None)
    return list({each.value: each for each in mentions if each.sureness == best}.values())


def _years(line: str, year_end: YearEnd) -> Iterator[tuple[int, int]]:
    for found in _after("year_label", rf"[\s:=|—–-]*{_YEAR}").finditer(line):
        yield _LABELLED, int(found["year"])
        rest = line[found.start("year") :]
        if with_spans_named(rest)[:4] != found["year"]:
            yield _LABELLED, int(found["year"]) + 1
    span = r"(?:\s*[/–—-]\s*(?P<until>\d{4}|\d\d)\b)?"
    for found in _after("for_year", rf"[ |]+(?:the )?(?:year )?{_YEAR}{span}").finditer(line):
        yield _PHRASED, int(found["year"])
        if found["until"]:
            yield _PHRASED, int(found["year"][: -len(found["until"])] + found["until"])
    for label, shift in (("year_start", -1), ("year_end", 0)):
        for found in _after(label, rf"[ |]+(?:the )?(?:year )?{_YEAR}").finditer(line):
            yield _PHRASED, int(found["year"]) + shift
    for days in _dates_as_of(line):
        if closed := days.year_closed(year_end):
            yield _PHRASED, closed
        else:
            later = year_end.year_of(days.possible[0])
            yield from ((_BARE, later - 1), (_BARE, later))


def _positions(line: str, year_end: YearEnd) -> Iterator[date]:
    """The dates that the line gives the position on. One near a year's end becomes that end."""
    ends = () if _planned_period().search(line) else period_ends(line)
    for days in (*_dates_as_of(line), *ends):
        closed = days.year_closed(year_end)
        day = year_end.last_day(closed) if closed else days.possible[0]
        # As 1 January stands for 31 December, so 1 July does for 30 June.
        yield day - timedelta(day.day == 1 and not closed)


def _dates_as_of(line: str) -> Iterator[Days]:
    for form in _DATES:
        for found in _after("as_of", rf"[\s:|]+(?P<date>{form})").finditer(line):
            if (days := days_meant(found["date"], int(found["year"]))).possible:
                yield days


def _units(line: str) -> Iterator[tuple[int, str, str]]:
    """How surely each is named, its name, and the label before it."""
    for found in _after("unit_label", r"(?![^\W\d])(?P<gap>[\s:=|№#]*(?:[—–-] )?)").finditer(line):
        # A name in a cell of its own may hold commas and dashes.
        ends = r" \|" if "|" in found["gap"] else r"[,;|]| [—–-] "
        rest = re.split(ends, line[found.end() :])[0]
        # In a row of labels, the next cell is no name.
        if rest.endswith(":") or (found["gap"] == _CELL_BREAK and pattern("signature").match(rest)):
            continue
        if pattern("every_unit").fullmatch(rest):
            continue
        is_labelled = bool(set(found["gap"]) & set(":=|—–-"))
        if in_quotes := _QUOTED.match(rest):
            yield (_LABELLED if is_labelled else _PHRASED), in_quotes[1], found[0]
        elif is_labelled:
            yield from ((_LABELLED, name, found[0]) for name in _labelled_names(rest) if name)
        elif name := _name_in_phrase(rest, found[0]):
            yield _PHRASED, name, found[0]


def _labelled_names(rest: str) -> list[str]:
    """The name ends where the next label begins. Two names mean that this place is unclear."""
    name = _until_next_fact().split(rest)[0].strip(" ._")
    for gap in re.finditer(" ", name):
        after = name[gap.end() :]
        is_signed = pattern("signature").match(after) and re.match(r"[^\W\d][^\d:]*:", after)
        if is_signed or pattern("contact").match(after.lstrip("(")):
            name = name[: gap.start()]
            break
    name = name.strip(" ._:")
    unclear = re.match(r"(.+?) [^\W\d]+: ", name)
    return [unclear[1], name] if unclear else [name]


def _name_in_phrase(rest: str, label: str) -> str | None:
    """After "unit" with no colon, only capitalised words and numbers are a name."""
    words = [word.rstrip(".:)") for word in _until_next_fact().split(rest)[0].split()]
    name = list(takewhile(_may_be_in_a_name, words))
    if len(name) > 1 and re.fullmatch(_YEAR, name[-1]):
        name.pop()
    has_number = any(character.isdigit() for word in name for character in word)
    # In "Unit Summary" the capital letter says nothing.
    stands_out = label.islower() or ("".join(name).isupper() and not label.isupper())
    return " ".join(name) if stands_out or has_number else None


def _may_be_in_a_name(word: str) -> bool:
    marked = word[:1].isupper() or any(map(str.isdigit, word))
    return marked and not pattern("not_a_unit").fullmatch(word)


@cache
def _after(label: str, rest: str) -> re.Pattern[str]:
    return re.compile(rf"(?<!\w){_group(label)}{rest}", re.IGNORECASE)


@cache
def _retitles() -> re.Pattern[str]:
    opens = rf"^(?:{_group('for_year')}|{_group('as_of')})\b"
    return re.compile(rf"{opens}|\b(?:{_group('report')}|сведения|return)\b", re.IGNORECASE)


@cache
def _planned_year() -> re.Pattern[str]:
    """As in "request for 2026" and "the 2026 overhaul plan"."""
    stops = "|".join(map(_group, ("report", "looks_back", "year_label", "year_start", "year_end")))
    free = rf"(?!\b(?:{stops})\b)"
    plan = rf"\b{_group('plan')}\b"
    after = rf"{plan}(?:{free}[^,;.\d]){{0,60}}{_YEAR}(?!-\d\d-)(?: ?[/–—-] ?\d{{2,4}})?"
    first = _YEAR.replace("year", "first")
    before = rf"(?<![\w./-]){first} (?:{free}[a-z]+ )?(?=[a-z]){plan}(?! (?:for )?\d)"
    return re.compile(f"{after}|{before}", re.IGNORECASE)


@cache
def _planned_period() -> re.Pattern[str]:
    free = rf"(?!\b(?:{_group('report')}|{_group('looks_back')})\b)"
    return re.compile(rf"\b{_group('plan')}\b(?:{free}[^,;.\d]){{0,60}}\d", re.IGNORECASE)


@cache
def _until_next_fact() -> re.Pattern[str]:
    starts = rf"{_group('year_label')}|(?:{_group('for_year')}|{_group('as_of')}) [«\"]?\d"
    starts += rf"|{_group('report')}\b"
    return re.compile(rf"(?:^|[\s(]+)(?:{starts})|\s+\({_YEAR}", re.IGNORECASE)


def _group(name: str) -> str:
    source = pattern(name).pattern
    return f"(?x:{source[4:]})" if source.startswith("(?x)") else f"(?:{source})"
