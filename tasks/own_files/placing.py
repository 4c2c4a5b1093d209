"""The user's tables as files of the project: as they are, wherever the reader can take them so."""

import csv
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from io import StringIO
from itertools import compress
from pathlib import PurePosixPath

import numpy as np

from schemas.reference import INPUT_COLUMNS
from schemas.settings import Settings
from schemas.source import Source
from tasks.own_files.cells import is_record
from tasks.own_files.dating import YEAR, report_years, title_of
from tasks.own_files.tables import LOG, REGISTER, FoundTable
from tasks.reading.headings.headers import find_header
from tasks.reading.headings.layouts import match_header, table_layout
from tasks.reading.records.stand_ins import counted_from_1900
from tasks.reading.values.cells import is_not_given

_ONE_UNIT, _ONE_TYPE, _NO_TYPE = "Fleet", "Equipment", "Unspecified"


def fill_gaps(tables: Sequence[FoundTable], settings: Settings) -> dict[str, str | int]:
    """The [defaults] for what the registers lack. Where they differ, each gets its own value."""
    registers = [table for table in tables if table.kind == REGISTER]
    defaults: dict[str, str | int] = {}
    # Another file's answer may yet change the default year.
    is_year_open = any(id_.startswith("year:") for id_ in settings.unanswered)

    def lacks(table: FoundTable, column: str) -> bool:
        titled = column != "equipment_type" and title_of(table, settings).mentions(column)
        return column not in table.taken and not (titled and not all(m.is_planned for m in titled))

    def share(column: str, value_of: Callable[[FoundTable], str | int]) -> None:
        lacking = {table: value_of(table) for table in registers if lacks(table, column)}
        values = set(lacking.values())
        is_free = getattr(settings.defaults, column) in (None, *values)
        if len(values) == 1 and is_free and not (column == "report_year" and is_year_open):
            defaults[column] = values.pop()
        else:
            for table, value in lacking.items():
                table.added[column] = str(value)

    years = {table: np.nanmax(report_years(table), initial=0) for table in registers}

    def rivals(table: FoundTable, column: str) -> list[FoundTable]:
        """The active lists of its year that lack the column too."""
        alike = (each for each in registers if years[each] == years[table])
        return [each for each in alike if lacks(each, column) and not each.is_of_disposals]

    def unit(table: FoundTable) -> str:
        # Two files of one unit and year would replace each other.
        files = {each.source: each for each in rivals(table, "unit_id")}
        if len(files) <= 1:
            return settings.defaults.unit_id or _ONE_UNIT
        path = PurePosixPath(table.source.name)
        if len({_bare(each.names[-1]) for each in files.values()}) == len(files):
            return _bare(path.stem)
        folders = {PurePosixPath(each.name).parent.name for each in files}
        is_by_folder = len(folders) == len(files) and path.parent.name
        return _bare(path.parent.name if is_by_folder else str(path.with_suffix("")))

    def equipment_type(table: FoundTable) -> str:
        others = rivals(table, "equipment_type")
        if len(others) <= 1:
            return settings.defaults.equipment_type or _ONE_TYPE
        return _bare(table.names[0 if len({each.names[0] for each in others}) > 1 else -1])

    share("report_year", lambda table: table.year or 0)
    share("unit_id", unit)
    share("equipment_type", equipment_type)
    typed = (table for table in registers if "equipment_type" in table.taken)
    if any(map(_has_blank_types, typed)):
        defaults.setdefault("equipment_type", settings.defaults.equipment_type or _NO_TYPE)
    return defaults


def _has_blank_types(table: FoundTable) -> bool:
    rows = compress(table.cells.records, table.texts("item_id"))
    return any(map(is_not_given, {table.cell(row, "equipment_type") for row in rows}))


def _bare(name: str) -> str:
    return YEAR.sub("", name).strip(" _-./") or name


def short_names(sources: Sequence[Source]) -> list[Source]:
    """Each with as many of its folders as tell it from the others, or as give its year."""
    paths = [PurePosixPath(source.name) for source in sources]
    stems = [path.with_suffix("").parts for path in paths]
    endings = Counter(own[-depth:] for own in stems for depth in range(1, len(own) + 1))

    def name(path: PurePosixPath, own: tuple[str, ...]) -> str:
        least = 2 if YEAR.fullmatch(path.parent.name) else 1
        for depth in range(least, len(own) + 1):
            if endings[own[-depth:]] == 1:
                folders = [part.removesuffix(".zip") for part in own[-depth:-1] if part.strip("./")]
                return "/".join([*folders, path.name])
        return f"{path.suffix[1:]}/{path.name}"

    named = zip(paths, stems, sources, strict=True)
    return [Source(name(path, own), source.content) for path, own, source in named]


def placed(
    tables: Sequence[FoundTable], settings: Settings
) -> Iterator[tuple[Source, list[FoundTable]]]:
    """Each file of the project with its tables. A file that is not a copy ends in .csv."""
    groups = defaultdict(list)
    for table in tables:
        if table.kind:
            groups[table.kind, table.source if table.kind == REGISTER else None].append(table)
    for (kind, _), group in groups.items():
        source = group[0].source
        path = PurePosixPath(source.name)
        name = f"reports/{path}" if kind == REGISTER else f"reference/{kind}{path.suffix}"
        # The reader goes through every sheet of a file.
        sheets = (each for each in tables if each.source == source and not each.is_derived)
        whole = [each for each in sheets if each.kind or _looks_like(each, kind, settings)]
        if whole == group and all(_is_copied(each, settings) for each in group):
            yield Source(name, source.content), group
        else:
            name = str(PurePosixPath(name).with_suffix(".csv"))
            yield Source(name, _as_csv(group, settings)), group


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
    own = {name: at for name, at in header.positions.items() if name in INPUT_COLUMNS}
    return own == table.taken and all(len(at) == 1 for at in header.claims.values())


def _is_copied(table: FoundTable, settings: Settings) -> bool:
    return not (table.added or table.new_ids) and _is_read(table, settings)


def _as_csv(tables: Sequence[FoundTable], settings: Settings) -> bytes:
    content = StringIO()
    writer = csv.writer(content)
    for table in tables:
        above = (row.cells for row in table.sheet.rows if row.number < table.header.first_row)
        writer.writerows([*above, [*table.added, *_labels(table, settings)]])
        dated = table.taken.get("commissioned_year", 0)
        for cells in _rows(table):
            # A note or a total does not become an item.
            is_item = sum(map(bool, cells)) > 1 or cells[dated]
            writer.writerow([*(each if is_item else "" for each in table.added.values()), *cells])
    return content.getvalue().encode("utf-8-sig")


def _rows(table: FoundTable) -> list[list[str]]:
    """With the ids that the answers give. A row left out stays blank, to keep the numbering."""
    width, records = len(table.header.labels), table.cells.records
    new_ids = {records[at].number: id_ for at, id_ in table.new_ids.items()}
    rows = []
    for row in table.cells.body:
        cells = [*row.cells, *[""] * (width - len(row.cells))]
        if table.id_parts:
            cells.insert(width, table.cell(row, "item_id") if is_record(row) else "")
        if row.number in new_ids:
            cells[table.taken["item_id"]] = new_ids[row.number]
        rows.append([""] * len(cells) if new_ids.get(row.number) == "" else cells)
    for name, at in table.taken.items() if table.sheet.counts_from_1904 else ():
        if name.endswith("year"):
            for cells, cell in zip(rows, counted_from_1900([r[at] for r in rows]), strict=True):
                cells[at] = cell
    return rows


def _labels(table: FoundTable, settings: Settings) -> list[str]:
    """Its own, but for those that the reader would take for something else."""
    if _is_read(table, settings):
        return table.header.labels
    layout = table_layout(table.kind or REGISTER, settings)
    names = table.meanings
    names |= {each.position: each.label for name, each in table.figures.items() if name == "size"}
    labels = []
    for at, label in enumerate(table.header.labels):
        match = match_header(layout, label)
        if (match.column if match else None) != names.get(at):
            label = names.get(at) or " ".join(["Unread", *re.findall(r"\w+", label)])
        labels.append(label)
    return [*labels, "item_id"] if table.id_parts else labels
