"""`krplan check`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from schemas.source import Source
from schemas.vocabulary import Language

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
        Language | None,
        typer.Option(help="Of the workbooks. Default: the project's, or English."),
    ] = None,
) -> None:
    """Check reports before sending them. Needs no project, and exits with 1 on errors."""
    from schemas.settings import Settings
    from tasks.gate.causes import cause_lines
    from tasks.project.files import ProjectFolder, given_files
    from tasks.reading.files.archives import unpacked
    from tasks.reading.reports import read_reports

    sources = list(unpacked(given_files(files)))
    settings, type_names, renames = Settings(), None, None
    if project:
        inputs = ProjectFolder(project).inputs()
        settings = inputs.settings
        type_names, renames = inputs.reference.type_names, inputs.reference.renaming
    reading = read_reports(sources, settings, type_names, date.today().year, renames)
    for line in (*cause_lines(reading.findings), *_summaries(sources, reading)):
        typer.echo(line)
    if not project:
        typer.echo("Types, usage groups and climates are checked only with --project.", err=True)
    if workbook and reading.findings:
        from tasks.gate.findings_workbook import write_findings_workbooks

        contents = {source.name: source.content for source in sources}
        if language:
            settings = settings.model_copy(update={"language": language})
        paths = write_findings_workbooks(workbook, reading.findings, contents, settings)
        for path in paths:
            typer.echo(f"Wrote {path}", err=True)
    if any(finding.is_error for finding in reading.findings):
        raise typer.Exit(1)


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
