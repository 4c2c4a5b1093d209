"""`krplan fit`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.terminal import show, tell
from krplan.errors import DataError
from krplan.messages import Message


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
    covariate: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN", help="Estimate this column's effect on the life. Repeatable."
        ),
    ] = None,
    category: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN", help="The same, for a column whose numbers are only labels."
        ),
    ] = None,
    prior_sd: Annotated[
        float | None,
        typer.Option(metavar="SD", help="Shrink the effects by a normal prior of this width."),
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
) -> None:
    """Fit a Weibull distribution to a table of lifetimes."""
    from tasks.lifetimes.summary import fit_as_blocks, fit_as_json, fit_table
    from tasks.lifetimes.table import read_lifetime_table
    from tasks.project.files import given_file

    table = read_lifetime_table(given_file(file), covariate or (), category or ())
    for remark in table.remarks:
        tell(remark)
    try:
        fitted = fit_table(table, prior_sd)
    except DataError as error:
        raise DataError(Message("fit.in_file", file=file, reason=error)) from None
    if json:
        print(fit_as_json(table.columns, fitted, horizon))
    else:
        show(fit_as_blocks(table.columns, fitted, horizon))
