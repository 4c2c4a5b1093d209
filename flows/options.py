"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ProjectArgument = Annotated[Path, typer.Argument(metavar="PROJECT", help="The project's folder.")]
YearOption = Annotated[
    int | None,
    typer.Option(metavar="Y", help="Plan from this report year, not seeing later ones."),
]
OutOption = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Write the files here instead of out/<run id>."),
]
AcceptOption = Annotated[
    str | None,
    typer.Option(metavar="REASON", help="Go on with the good rows despite errors, on record."),
]
