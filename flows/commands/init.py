"""The commands that write files for the planner to fill in."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from flows.options import ProjectArgument
from krplan.errors import DataError, UsageError
from schemas.vocabulary import Language


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The new project's folder.")],
    language: Annotated[
        Language | None,
        typer.Option(help="Of the files written. Default: the project's, or English."),
    ] = None,
    files: Annotated[
        list[Path] | None,
        typer.Option(
            "--from",
            metavar="FILE...",
            help="Your register, reports or log of past KRs: files, folders or zips.",
        ),
    ] = None,
    # An option takes one value, so the others after --from arrive here.
    more_files: Annotated[list[Path] | None, typer.Argument(metavar="FILE", hidden=True)] = None,
) -> None:
    """Start a project: an empty one, or one for the files that you have.

    With --from, it shows which column it takes for what, copies the files in, and writes the
    settings and a table of the types. What you have put in the project is left as it is.
    """
    from tasks.own_files.blank import TEMPLATE_FILE, write_blank_project

    if files:
        _init_from(folder, [*files, *(more_files or ())], language)
        return
    if more_files:
        raise UsageError("Name one folder, and any files after --from.")
    _list_written(write_blank_project(folder, language))
    typer.echo(
        f"\nNext: fill in the equipment types in {folder / 'reference'}, send {TEMPLATE_FILE} to "
        f"the units, put their reports in {folder / 'reports'}, and run: krplan run {folder}",
        err=True,
    )


def _init_from(folder: Path, files: list[Path], language: Language | None) -> None:
    from flows.terminal import show, tell
    from tasks.own_files import set_up_from
    from tasks.project.files import given_files

    setup = set_up_from(folder, given_files(files), language, date.today().year)
    show(setup.blocks)
    settings = setup.project.settings_file
    if not setup.has_reports:
        raise DataError(
            "\nNo register was recognised. It needs a row for each item, with its id and its year "
            f'of commissioning. Give their headers in {settings}, as item_id = "…" and '
            'commissioned_year = "…" under [columns], and run this again.'
        )
    steps = [
        f"If a guess is wrong, correct it in {settings}; after a change of equipment_type, run "
        "this again.",
    ]
    if setup.to_fill_in:
        steps += [
            "Fill in norm_years (the years between KRs) and kr_cost (the price of one) for each "
            f"type in {setup.to_fill_in}.",
            f"Prices are taken to be in {setup.settings.prices.currency}. Set another currency "
            f"under [prices] in {settings}, and any yearly money under [budgets].",
        ]
    steps.append(f"Run: krplan run {folder}")
    tell("\n".join(["\nNext:", *(f"{n}. {step}" for n, step in enumerate(steps, start=1))]))


def templates(project: ProjectArgument) -> None:
    """Write out the templates of the note and cards.

    They go into PROJECT/templates, to be edited in Word.
    """
    from tasks.documents.word.templates import write_templates
    from tasks.project.files import settings_in

    if not project.is_dir():
        raise UsageError(f"{project} is not a folder. Make a project with `krplan init {project}`.")
    try:
        _list_written(write_templates(project / "templates", settings_in(project).language))
    except OSError as error:
        raise UsageError(f"{error.filename or project}: {error.strerror}.") from None


def _list_written(outcomes: dict[Path, bool]) -> None:
    for path, written in outcomes.items():
        if written:
            print(path)
        else:
            typer.echo(f"{path} is already there, and was left as it is.", err=True)
