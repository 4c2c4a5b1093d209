"""The user's tables as files of the project: as they are, wherever the reader can take them so."""

import csv
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from io import StringIO
from pathlib import PurePosixPath

from schemas.settings import Settings
from schemas.source import Source
from tasks.own_files.guesses import LOG, REGISTER
from tasks.own_files.tables import FoundTable
from tasks.reading.headings.headers import find_header
from tasks.reading.headings.layouts import table_layout
from tasks.reading.records.stand_ins import counted_from_1900

_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_ONE_UNIT, _ONE_TYPE = "Fleet", "Equipment"
# So many dates in its last three years show that a register stops there.
_BUSY = 10


def fill_gaps(
    tables: Sequence[FoundTable], settings: Settings, this_year: int
) -> dict[str, str | int]:
    """The [defaults] for what the registers lack. Where they differ, each gets its own value."""
    registers = [table for table in tables if table.kind == REGISTER]
    for table in registers:
        _settle_title(table, this_year)
    defaults: dict[str, str | int] = {}
    latest = settings.defaults.report_year or _latest_year(tables, this_year)
    years = {table: _year_in_name(table, this_year) or latest for table in registers}
    if any(year < _last_date(table, this_year) - 1 for table, year in years.items()):
        # The name's year is of something else.
        years = dict.fromkeys(registers, latest)

    def share(column: str, value_of: Callable[[FoundTable], str | int]) -> None:
        lacking = {table: value_of(table) for table in registers if _lacks(table, column)}
        values = set(lacking.values())
        if len(values) == 1 and getattr(settings.defaults, column) in (None, *values):
            defaults[column] = values.pop()
        else:
            for table, value in lacking.items():
                table.added[column] = str(value)

    def also_lacking(table: FoundTable, column: str) -> list[FoundTable]:
        return [
            each
            for each in registers
            if _lacks(each, column) and _is_of_same_year(each, table, years)
        ]

    def unit(table: FoundTable) -> str:
        # Two files of one unit and year would replace each other.
        is_alone = len({each.source for each in also_lacking(table, "unit_id")}) == 1
        return (settings.defaults.unit_id or _ONE_UNIT) if is_alone else _bare(table.names[-1])

    def equipment_type(table: FoundTable) -> str:
        others = also_lacking(table, "equipment_type")
        if len(others) == 1:
            return settings.defaults.equipment_type or _ONE_TYPE
        return _bare(table.names[0 if len({each.names[0] for each in others}) > 1 else -1])

    share("report_year", years.__getitem__)
    share("unit_id", unit)
    share("equipment_type", equipment_type)
    return defaults


def _settle_title(table: FoundTable, this_year: int) -> None:
    """The reader takes no year from a title such as "as at 30 June 2025", nor then a default."""
    mentions = [each for each in table.title.years if not each.is_planned]
    if not mentions or "report_year" in table.taken:
        return
    year = max(min(int(each.value) for each in mentions), *_dates(table, this_year), 0)
    is_clear = len(mentions) == 1 and not mentions[0].doubt
    if not (is_clear and (mentions[0].is_explicit or mentions[0].value == str(year))):
        table.added["report_year"] = str(year)


def _lacks(table: FoundTable, column: str) -> bool:
    titled = column != "equipment_type" and table.title.mentions(column)
    return column not in table.taken and not (titled and not all(m.is_planned for m in titled))


def _is_of_same_year(one: FoundTable, other: FoundTable, years: dict[FoundTable, int]) -> bool:
    def year(table: FoundTable) -> object:
        if "report_year" in table.taken:
            return max(table.column("report_year").years, default=None)
        if "report_year" in table.added:
            return int(table.added["report_year"])
        return int(table.title.years[0].value) if table.title.years else years[table]

    return year(one) == year(other)


def _year_in_name(table: FoundTable, this_year: int) -> int | None:
    for name in table.names:
        if len(found := _YEAR.findall(name)) == 1 and int(found[0]) <= this_year:
            return int(found[0])
    return None


def _bare(name: str) -> str:
    return _YEAR.sub("", name).strip(" _-.") or name


def _dates(table: FoundTable, this_year: int) -> Counter[int]:
    names = table.taken.keys() & {"commissioned_year", "last_kr_year", "written_off_year", "year"}
    years = sum((table.column(name).years for name in names), Counter[int]())
    return Counter({year: count for year, count in years.items() if year <= this_year})


def _last_date(table: FoundTable, this_year: int) -> int:
    return max(_dates(table, this_year), default=0) if _lacks(table, "report_year") else 0


def _latest_year(tables: Iterable[FoundTable], this_year: int) -> int:
    undated = (
        each for each in tables if each.kind == LOG or (each.kind and _lacks(each, "report_year"))
    )
    dates = sum((_dates(table, this_year) for table in undated), Counter[int]())
    latest = max(dates, default=0)
    is_busy = sum(dates[latest - back] for back in range(3)) >= _BUSY
    return latest if is_busy else max(latest, this_year - 1)


def placed(
    tables: Sequence[FoundTable], settings: Settings
) -> Iterator[tuple[Source, list[FoundTable]]]:
    """Each file of the project with its tables. A file that is not a copy ends in .csv."""
    groups = defaultdict(list)
    for table in tables:
        if table.kind:
            groups[table.kind, table.source if table.kind == REGISTER else None].append(table)
    sources = [source for _, source in groups if source]
    for (kind, _), group in groups.items():
        source = group[0].source
        path = PurePosixPath(source.name)
        name = _report_name(path, sources) if kind == REGISTER else f"reference/{kind}{path.suffix}"
        # The reader goes through every sheet of a file.
        sheets = (each for each in tables if each.source == source and not each.is_derived)
        whole = [each for each in sheets if each.kind or _looks_like(each, kind, settings)]
        if whole == group and all(not each.added and _is_read(each, settings) for each in group):
            yield Source(name, source.content), group
        else:
            name = str(PurePosixPath(name).with_suffix(".csv"))
            yield Source(name, _as_csv(group, settings)), group


def _report_name(path: PurePosixPath, sources: Iterable[Source]) -> str:
    """With as many of its folders as tell it from the others."""
    others = [
        PurePosixPath(each.name).with_suffix("").parts for each in sources if each.name != str(path)
    ]
    own = path.with_suffix("").parts
    for depth in range(1, len(own) + 1):
        if all(each[-depth:] != own[-depth:] for each in others):
            folders = [part.removesuffix(".zip") for part in own[-depth:-1] if part.strip("./")]
            return "/".join(["reports", *folders, path.name])
    return f"reports/{path.suffix[1:]}/{path.name}"


def _looks_like(table: FoundTable, kind: str, settings: Settings) -> bool:
    """Whether the reader would refuse the file for this other sheet."""
    layout = table_layout(kind, settings)
    header = find_header(table.sheet.rows, layout)
    return header is not None and bool(
        {layout.required[0], layout.anchor} & header.positions.keys()
    )


def _is_read(table: FoundTable, settings: Settings) -> bool:
    """Whether the settings make the reader take the same columns."""
    header = find_header(table.sheet.rows, table_layout(table.kind or REGISTER, settings))
    if header is None or table.kind not in (REGISTER, LOG):
        return header is not None
    return header.positions == table.taken and all(len(at) == 1 for at in header.claims.values())


def _as_csv(tables: Sequence[FoundTable], settings: Settings) -> bytes:
    content = StringIO()
    writer = csv.writer(content)
    for table in tables:
        labels = table.header.labels if _is_read(table, settings) else _plain_labels(table)
        above = (row.cells for row in table.sheet.rows if row.number < table.header.first_row)
        writer.writerows([*above, [*table.added, *labels]])
        rows = [[*row.cells, *[""] * (len(labels) - len(row.cells))] for row in table.body]
        for name, at in table.taken.items() if table.sheet.counts_from_1904 else ():
            if name.endswith("year"):
                for cells, cell in zip(
                    rows, counted_from_1900([each[at] for each in rows]), strict=True
                ):
                    cells[at] = cell
        dated = table.taken.get("commissioned_year", 0)
        for cells in rows:
            # A note or a total does not become an item.
            is_item = sum(map(bool, cells)) > 1 or cells[dated]
            writer.writerow([*(each if is_item else "" for each in table.added.values()), *cells])
    return content.getvalue().encode("utf-8-sig")


def _plain_labels(table: FoundTable) -> list[str]:
    names = {at: name for name, at in table.taken.items()}
    others = (" ".join(["Unread", *re.findall(r"\w+", label)]) for label in table.header.labels)
    return [names.get(at, label) for at, label in enumerate(others)]
