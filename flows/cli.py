"""The `krplan` command."""

import sys
from importlib import import_module
from pkgutil import iter_modules

import typer

from flows import commands
from krplan.errors import KrplanError

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None)


@app.callback()
def krplan() -> None:
    """Plan the capital repairs (KR) of an equipment fleet from its units' yearly reports."""


for module in iter_modules(commands.__path__):
    for command in import_module(f"flows.commands.{module.name}").COMMANDS:
        app.command()(command)


def main() -> None:
    try:
        app()
    except KrplanError as error:
        for finding in getattr(error, "findings", ()):
            print(finding, file=sys.stderr)
        print(error, file=sys.stderr)
        sys.exit(error.exit_status)
