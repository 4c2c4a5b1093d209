"""`krplan whatif`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.options import ProjectArgument, YearOption
from flows.second_process import second_core
from flows.terminal import show


@second_core("tasks.forecasting")
def whatif(
    project: ProjectArgument,
    files: Annotated[
        list[Path],
        typer.Argument(metavar="SCENARIO.toml...", help="Each holds the settings that it changes."),
    ],
    year: YearOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the files here instead of whatif/.")
    ] = None,
) -> None:
    """Compare other settings side by side, without putting a plan on record."""
    from flows.session import Request, open_project
    from flows.whatif import Reusing, what_ifs
    from schemas.settings import SETTINGS_FILE
    from tasks.budget.scenarios import read_scenarios
    from tasks.documents.page.whatif import changes_in, side_by_side
    from tasks.project.files import given_file
    from tasks.texts.blocks import Grid
    from tasks.texts.wording import NO_BREAK, Numeral, Wording

    folder, given = out or project / "whatif", [given_file(file) for file in files]
    with Reusing(), open_project(Request(project, year, folder)) as session:
        own = (source.content for source in session.inputs.sources if source.name == SETTINGS_FILE)
        scenarios = read_scenarios(next(own, b""), given)
        comparison, caveats = what_ifs(session, scenarios, folder)
    words = Wording("en", session.inputs.settings.prices.currency)
    columns = side_by_side(comparison, words).columns
    lines = zip(*(column.values for column in columns), strict=True)
    rows = [[label, *(Numeral(c.replace(NO_BREAK, " ")) for c in cells)] for label, *cells in lines]
    show(
        [
            "\n".join(f"{each.name}: {changes_in(each, words)}" for each in scenarios[1:]),
            Grid.from_rows(["", *(column.heading for column in columns[1:])], rows),
            *(words(f"whatif.{caveat}") for caveat in caveats),
            f"No plan went on record. whatif.html and whatif.csv are in {folder}.",
        ]
    )
