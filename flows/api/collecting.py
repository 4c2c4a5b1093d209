"""Getting the units to report."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from flows.api.workspace import StrPath, Trail, Workspace, optional_path
from krplan.errors import DataError, UsageError
from krplan.messages import Message, first_few
from schemas.vocabulary import FIRST_YEAR, LAST_YEAR
from tasks.texts.answer import Answer
from tasks.texts.blocks import Block, Grid

if TYPE_CHECKING:
    import pandas as pd

    from schemas.source import Source
    from tasks.collecting.standing import Round, UnitStanding
    from warehouse.connection import Row

_MOST_NAMED = 5


@dataclass(frozen=True)
class Collected(Answer):
    """`units` has those with errors first, and then the late ones. `forms` are by unit."""

    year: int
    units: Sequence["UnitStanding"] = field(repr=False)
    forms: Mapping[str, Path] = field(repr=False)

    def table(self) -> "pd.DataFrame":
        """`units`, a row for each."""
        import pandas as pd

        from tasks.collecting.standing import UnitStanding

        names = [each.name for each in fields(UnitStanding)]
        frame = pd.DataFrame(map(vars, self.units), columns=names)
        return frame.astype({"last_report_year": "Int64"})


def collect(
    project: Workspace, year: int | None = None, out: StrPath | None = None, *, forms: bool = True
) -> Collected:
    """Who has reported for `year`, who is late and who has errors, as the last ingest left it.

    `year` is by default the one being collected. With `forms`, each unit's form is written into
    `out`, or forms/YEAR in the project. Nothing goes on record.
    """
    from flows.session import Request
    from tasks.collecting.forms import write_forms
    from tasks.collecting.standing import Round
    from tasks.project.faults import plain_disk_errors
    from tasks.project.recording import last_gate

    if year is not None and not FIRST_YEAR <= year <= LAST_YEAR:
        raise UsageError(Message("collect.not_a_year", year=year))
    folder, inputs = Request(project.folder, out=optional_path(out)).out, project.inputs()
    with project.reading() as trail:
        gate = last_gate(trail.entries)
        round_ = Round(trail.warehouse, gate, inputs.settings) if gate else None
        if round_ and not year:
            year = round_.open_year(trail.entries, date.today())
        if not (round_ and year):
            raise DataError(Message("collect.no_reports"))
        units = round_.units(year)
        warnings = list(_warnings(project, round_, units))
        rows, sample = _last_reports(trail, round_, year) if forms else ([], None)
    blocks, files = list(_blocks(year, units)), {}
    if rows:
        folder = folder or project.folder / "forms" / str(year)
        with plain_disk_errors():
            written = write_forms(folder, rows, year, inputs, sample)
        files = written.files
        blocks.append(Message("collect.forms_in", count=len(files), folder=folder))
        warnings += (Message("collect.form_kept", file=file) for file in written.kept)
    elif forms:
        warnings.append(Message("collect.no_forms", year=year))
    return Collected(year, units, files, blocks=blocks, warnings=warnings)


def _last_reports(trail: Trail, round_: "Round", year: int) -> tuple[list["Row"], "Source | None"]:
    """The rows for the forms, and the file that has most of them."""
    from tasks.project.recording import stored_sources
    from warehouse.collecting import last_rows

    rows = last_rows(trail.warehouse, round_.gate.run_no, round_.first_year(year), year)
    for file_id, _ in Counter(row["file_id"] for row in rows).most_common(1):
        file = round_.files[file_id]
        return rows, stored_sources(trail.warehouse, {file.path: file.sha256})[0]
    return rows, None


def _warnings(
    project: Workspace, round_: "Round", units: Sequence["UnitStanding"]
) -> Iterator[str]:
    if files := round_.of_no_unit(units):
        yield Message("collect.of_no_unit", files=first_few(files, _MOST_NAMED))
    if files := round_.not_loaded(project.files):
        yield Message("collect.not_loaded", files=first_few(files, _MOST_NAMED))


def _blocks(year: int, units: Sequence["UnitStanding"]) -> Iterator[Block]:
    counts = Counter(each.status for each in units)
    tally = {"done": counts["in"], "late": counts["late"], "faulty": counts["errors"]}
    yield Message("collect.tally", year=year, count=len(units), **tally)
    names = ("unit", "status", "items", "last_year", "errors", "warnings", "files")
    rows = [
        [
            each.unit_id,
            Message(f"collect.status.{'unchanged' if _is_in_unchanged(each) else each.status}"),
            each.items,
            each.last_report_year and str(each.last_report_year),
            each.errors or None,
            each.warnings or None,
            first_few((file.removeprefix("reports/") for file in each.files), 2),
        ]
        for each in units
    ]
    if rows:
        yield Grid.from_rows([Message(f"collect.heading.{name}") for name in names], rows)


def _is_in_unchanged(unit: "UnitStanding") -> bool:
    return unit.unchanged and unit.status == "in"
