"""`krplan check`."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flows.commands.init import LanguageChoice
from krplan.errors import UsageError
from schemas.source import Source
from tasks.reading.formats import MAX_FILE_BYTES, is_litter

if TYPE_CHECKING:
    from tasks.reading.reports import Reading

_MOST_NAMED = 3


def check(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Reports, or folders of them.")
    ],
    project: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Use this project's settings and equipment types."),
    ] = None,
    workbook: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write each unit's findings workbook here."),
    ] = None,
    language: Annotated[
        LanguageChoice | None,
        typer.Option(help="Of the workbooks. Default: the project's, or English."),
    ] = None,
) -> None:
    """Check reports before sending them. Needs no project, and exits with 1 on errors."""
    from schemas.settings import Settings
    from tasks.project.files import Project
    from tasks.reading.reports import read_reports

    sources = _sources(files)
    settings, type_names = Settings(), None
    if project:
        inputs = Project(project).inputs()
        settings = inputs.settings
        type_names = inputs.reference.type_names
    reading = read_reports(sources, settings, type_names, date.today().year)
    for line in (*map(str, reading.findings), *_summaries(sources, reading)):
        typer.echo(line)
    if not project:
        typer.echo("Types, usage groups and climates are checked only with --project.", err=True)
    if workbook and reading.findings:
        from tasks.gate.findings_workbook import write_findings_workbooks

        contents = {source.name: source.content for source in sources}
        if language:
            settings = settings.model_copy(update={"language": language.value})
        paths = write_findings_workbooks(workbook, reading.findings, contents, settings)
        for path in paths:
            typer.echo(f"Wrote {path}", err=True)
    if any(finding.is_error for finding in reading.findings):
        raise typer.Exit(1)


def _sources(paths: Sequence[Path]) -> list[Source]:
    sources = []
    try:
        for path in dict.fromkeys(file for given in paths for file in _files(given)):
            with path.open("rb") as file:
                name = os.fsencode(path.as_posix()).decode(errors="backslashreplace")
                sources.append(Source(name, file.read(MAX_FILE_BYTES + 1)))
    except OSError as error:
        raise UsageError(f"{error.filename}: {error.strerror}. Check the path.") from None
    if not sources:
        raise UsageError("There is no report to check, only empty folders or temporary files.")
    return sources


def _files(path: Path) -> Iterator[Path]:
    if path.is_dir():
        for inner in sorted(path.rglob("*")):
            if inner.is_file() and not any(map(is_litter, inner.relative_to(path).parts)):
                yield inner
    elif not (is_litter(path.name) and path.exists()):
        yield path


def _summaries(sources: Sequence[Source], reading: "Reading") -> Iterator[str]:
    """What was read, so that a wrong year or unit from a title is seen."""
    counts = Counter((finding.file, finding.severity) for finding in reading.findings)
    by_file = dict(iter(reading.rows.groupby("file")[["unit_id", "report_year"]]))
    for source in sources:
        rows = by_file.get(source.name)
        read = "no good rows"
        if rows is not None:
            units, years = (_named(sorted(set(rows[each])), each) for each in rows.columns)
            read = f"{len(rows)} good row(s) of {units} for {years}"
        errors, warnings = counts[source.name, "error"], counts[source.name, "warning"]
        yield f"{source.name}: {read}; {errors} error(s), {warnings} warning(s)"


def _named(values: Sequence[object], column: str) -> str:
    if len(values) <= _MOST_NAMED:
        return ", ".join(map(str, values))
    return f"{len(values)} {'units' if column == 'unit_id' else 'years'}"
