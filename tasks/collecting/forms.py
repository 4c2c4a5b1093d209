"""A unit's form: its items as it last reported them, under the headers that the project uses."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from schemas.columns import REPORT_COLUMNS
from schemas.settings import Settings
from schemas.source import Source
from tasks.collecting.workbook import (
    NOTE,
    TITLE_COLUMNS,
    Cell,
    Form,
    form_workbook,
    status_words,
    title_line,
)
from tasks.grouping import grouped
from tasks.project.file_names import unit_stems
from tasks.project.files import Inputs
from tasks.project.folders import file_hash, staged
from tasks.reading.headings.layouts import match_header, table_layout
from tasks.reading.headings.titles import read_title
from tasks.reading.records.blocks import read_blocks
from tasks.reading.sheet import Row as SheetRow
from tasks.reading.values.measures import meter_scale
from tasks.texts import text
from warehouse.connection import Row

# Every form asks for these, since they are what a year changes.
_ALWAYS = ("item_id", "equipment_type", "commissioned_year", "status", "last_kr_year", "kr_count")
# Copied from last year, a reading would pass for this year's. It goes into the note instead.
_READ_ANEW = ("meter", "meter_since_kr", "condition_grade")
# Hidden, so that the whole folder can be copied into reports/.
_WRITTEN = ".forms.json"
_NUMBER = re.compile(r"-?(?:0|[1-9]\d{0,11})(?:\.\d+)?")


@dataclass(frozen=True)
class WrittenForms:
    """By unit. A form that is `kept` had been changed since it was written, and stays as it is."""

    files: dict[str, Path]
    kept: list[Path]


def write_forms(
    folder: Path, rows: Sequence[Row], year: int, inputs: Inputs, sample: Source | None
) -> WrittenForms:
    """`rows` are the units' last ones. `sample` is a report whose headers the units are used to."""
    settings, by_unit = inputs.settings, grouped(rows, lambda row: row["unit_id"])
    headers = _headers(_columns(rows, settings), settings, sample)
    files = {unit: folder / f"{stem}-{year}.xlsx" for unit, stem in unit_stems(by_unit).items()}
    written, kept = _written_before(folder), []
    with staged(folder) as draft:
        for unit, file in files.items():
            form = _form(unit, year, by_unit[unit], headers, settings)
            content = form_workbook(form, settings.language, settings, inputs.reference.type_names)
            digest = sha256(content).hexdigest()
            if file.is_file() and (found := file_hash(file)) != written.get(file.name):
                kept += [file] * (found != digest)
            elif not file.is_file() or digest != written[file.name]:
                (draft / file.name).write_bytes(content)
                written[file.name] = digest
        (draft / _WRITTEN).write_text(json.dumps(written), encoding="utf-8")
    return WrittenForms(files, kept)


def _written_before(folder: Path) -> dict[str, str]:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads((folder / _WRITTEN).read_bytes()))
    return {}


def _columns(rows: Sequence[Row], settings: Settings) -> list[str]:
    """Those that any unit fills in."""
    others = (name for name in REPORT_COLUMNS if name not in (*_ALWAYS, *TITLE_COLUMNS))
    used = [name for name in others if any(row[name] is not None for row in rows)]
    return [*TITLE_COLUMNS, *_ALWAYS, *used, *settings.further_columns]


def _headers(columns: Sequence[str], settings: Settings, sample: Source | None) -> dict[str, str]:
    layout = table_layout("report", settings)
    blocks = read_blocks(sample, layout)[0] if sample else []
    usual = {
        name: it.header.labels[at] for it in blocks for name, at in it.header.positions.items()
    }

    def spellings(name: str) -> Iterator[str]:
        yield from settings.columns.get(name, ())
        if name in usual:
            yield usual[name]
        if name in REPORT_COLUMNS:
            yield text(f"column.{name}", settings.language)
            yield from REPORT_COLUMNS[name].exact

    def is_read_as(name: str, header: str) -> bool:
        match = match_header(layout, header)
        # The figures are in whole units, and no row may be left out for what it says.
        is_plain = meter_scale(header) == 1 and not layout.skipped_under(header)
        return bool(match and match.column == name and is_plain)

    return {
        name: next((each for each in spellings(name) if is_read_as(name, each)), name)
        for name in columns
    }


def _form(
    unit: str, year: int, rows: Sequence[Row], headers: Mapping[str, str], settings: Settings
) -> Form:
    language, title = settings.language, dict[str, Cell](report_year=year, unit_id=unit)
    line = SheetRow(1, [title_line("unit_id", language), unit])
    # A name such as "North for 2024" would be cut short above the table, and is safe in a column.
    if [each.value for each in read_title([line]).units] != [unit] or read_title([line]).years:
        del title["unit_id"]
    shown = {name: header for name, header in headers.items() if name not in title}
    shown[NOTE] = text("collect.note", language)
    statuses = status_words(language, settings)
    cells = [_cells(row, shown, settings) | {"status": statuses[row["status"]]} for row in rows]
    asked = frozenset({"status", "last_kr_year", "kr_count", *_READ_ANEW})
    return Form(text("collect.advice", language), title, shown, cells, asked)


def _cells(row: Row, headers: Mapping[str, str], settings: Settings) -> dict[str, Cell]:
    cells = {name: row[name] for name in headers if name in REPORT_COLUMNS}
    for name, cell in json.loads(row["covariates"] or "{}").items():
        is_number = cell is not None and _NUMBER.fullmatch(str(cell))
        cells[name] = float(cell) if is_number else cell
    words = {grade: word for word, grade in settings.condition_grades.items()}
    readings = []
    for name in _READ_ANEW:
        if (value := cells.pop(name, None)) is not None:
            said = words.get(value) if name == "condition_grade" else None
            readings.append(f"{headers[name]} {said or f'{value:.12g}'}")
    if readings:
        facts = {"year": row["report_year"], "readings": "; ".join(readings)}
        cells[NOTE] = text("collect.last_readings", settings.language, **facts)
    return cells
