"""`krplan study`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.terminal import show, tell
from krplan.errors import UsageError

NAMES = "development, service-life, fleet-states, repair-shop or repair-kit."


def study(
    name: Annotated[str, typer.Argument(metavar="NAME", help=NAMES)],
    file: Annotated[Path | None, typer.Argument(metavar="[FILE.toml]", help="Its inputs.")] = None,
    example: Annotated[
        bool, typer.Option("--example", help="Print an input file to start from.")
    ] = False,
    json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the tables, JSON and charts here.")
    ] = None,
    project: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Take what the file leaves out from this warehouse."),
    ] = None,
) -> None:
    """Run one of the five companion models."""
    from tasks.studies.model import example_file, known_model

    known_model(name)
    if example and (file or json or out or project):
        raise UsageError(
            f"--example only prints an input. Save it with `krplan study {name} --example > "
            "FILE.toml`, and then run that file."
        )
    if example:
        print(example_file(name), end="")
    elif file:
        _run(name, file, json, out, project)
    else:
        raise UsageError(f"Name a study file. `krplan study {name} --example` prints one.")


def _run(name: str, file: Path, json: bool, out: Path | None, project: Path | None) -> None:
    from krplan.studies import InfeasibleError
    from schemas.study_result import INFEASIBLE
    from tasks.project.files import given_file
    from tasks.studies.export import json_text, write_study
    from tasks.studies.printing import study_blocks
    from tasks.studies.running import run_study

    source = given_file(file)
    if out and out.exists() and not out.is_dir():
        raise UsageError(f"--out must name a folder, and {out} is a file.")
    fleet = None
    if project:
        from flows.session import Request
        from tasks.planning import load_fleet

        # A request refuses an --out among the project's inputs.
        fleet = load_fleet(Request(project, out=out).project)
    result = run_study(source, fleet, name)
    if result.equipment_type and not fleet:
        tell("Nothing was taken from a warehouse: add --project DIR for that.")
    if fleet and not result.equipment_type:
        tell(f"Nothing was taken from the warehouse: {file} names no equipment_type.")
    language = fleet.settings.language if fleet else "en"
    if out:
        write_study(result, out, language)
        tell(f"The tables, JSON and charts are in {out}")
    if json:
        print(json_text(result))
    else:
        show(study_blocks(result, language))
    if INFEASIBLE in result.values:
        raise InfeasibleError(f"{file}: {result.values[INFEASIBLE]}")
