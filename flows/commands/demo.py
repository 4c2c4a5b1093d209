"""`krplan demo`."""

from pathlib import Path
from typing import Annotated

import typer


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write it.")] = Path(
        "krplan-demo"
    ),
) -> None:
    """Write the example project and run it."""
    from flows.orchestration.launch import run_annual
    from flows.session import Request
    from flows.summary import print_outcome
    from tasks.demo import write_demo

    write_demo(folder)
    print_outcome(run_annual(Request(folder)))
