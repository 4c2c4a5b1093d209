"""`krplan fit`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.api.studies import fit_file
from flows.terminal import answer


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
    answer(fit_file(file, horizon, covariate or (), category or (), prior_sd, as_json=json))
