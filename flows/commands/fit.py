"""`krplan fit`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.terminal import show, tell
from krplan.errors import DataError


def fit(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="A table with time and, if needed, event, entry, upper and count."
        ),
    ],
    horizon: Annotated[
        float | None,
        typer.Option(metavar="H", help="Expect events among the running items within H more age."),
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
) -> None:
    """Fit a Weibull distribution to a table of lifetimes."""
    from krplan.fitting import FitError
    from tasks.lifetimes.summary import fit_as_blocks, fit_as_json
    from tasks.lifetimes.table import read_lifetime_table
    from tasks.project.files import given_file

    table = read_lifetime_table(given_file(file))
    for remark in table.remarks:
        tell(remark)
    try:
        if json:
            print(fit_as_json(table.columns, horizon))
        else:
            show(fit_as_blocks(table.columns, horizon))
    except FitError as error:
        raise DataError(f"{file}: {error}") from None
