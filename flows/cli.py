"""The `krplan` command."""

import inspect
import io
import logging
import sys
from collections.abc import Callable
from functools import wraps
from typing import Annotated

import typer

from flows.arguments import as_meant
from flows.commands.audit import approve, diff, explain, export, extract, runs, verify
from flows.commands.backup import backup, restore
from flows.commands.check import check
from flows.commands.collect import collect
from flows.commands.fit import fit
from flows.commands.init import init, templates
from flows.commands.intake import findings, ingest, withdraw
from flows.commands.open import open
from flows.commands.outlook import outlook
from flows.commands.plan import backtest, plan
from flows.commands.prices import prices
from flows.commands.questions import answer, questions
from flows.commands.run import demo, run, serve
from flows.commands.study import study
from flows.commands.whatif import whatif
from flows.log import log_failure, logging_to, timed
from flows.terminal import speak, tell, tell_findings
from flows.tuning import tune_process
from krplan.errors import KrplanError
from krplan.messages import Message
from krplan.solver_output import solver_off_standard_output
from krplan.version import __version__
from tasks.project.interrupts import interruptible

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    context_settings={"max_content_width": 100, "help_option_names": ["-h", "--help"]},
    # Typer's tracebacks can print local variables, and those hold the fleet's data.
    pretty_exceptions_enable=False,
)
_VerboseOption = Annotated[
    bool,
    typer.Option("--verbose", help="Log each step and its time. The log holds no report rows."),
]


def _print_version(asked: bool) -> None:
    if asked:
        print(f"krplan {__version__}")
        raise typer.Exit


@app.callback()
def krplan(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
    verbose: _VerboseOption = False,
) -> None:
    """Plan the capital repairs (KR) of an equipment fleet from its units' yearly reports."""
    speak("en")
    if verbose:
        _log_to_terminal(context)


def _log_to_terminal(context: typer.Context) -> None:
    root = context.find_root()
    if not root.meta.get("logging"):
        root.meta["logging"] = True
        root.with_resource(logging_to(logging.StreamHandler(sys.stderr)))


def _with_verbose(command: Callable[..., None]) -> Callable[..., None]:
    """Lets --verbose stand after the command too."""

    @wraps(command)
    def logged(*args: object, context: typer.Context, verbose: bool, **kwargs: object) -> None:
        if verbose:
            _log_to_terminal(context)
        try:
            with timed(command.__name__):
                command(*args, **{name: as_meant(value) for name, value in kwargs.items()})
        except Exception as error:
            if not isinstance(error, typer.Exit):
                log_failure(error)
            raise

    own, added = inspect.signature(command), inspect.Parameter.KEYWORD_ONLY
    parameters = [
        *own.parameters.values(),
        inspect.Parameter("context", added, annotation=typer.Context),
        inspect.Parameter("verbose", added, annotation=_VerboseOption, default=False),
    ]
    logged.__dict__["__signature__"] = own.replace(parameters=parameters)
    logged.__annotations__ = {each.name: each.annotation for each in parameters}
    return logged


# In the order of the help.
for command in (
    *(open, demo, init, questions, answer, run, ingest, plan, whatif, outlook, approve, serve),
    *(collect, check, findings, withdraw, backtest, prices, templates),
    *(runs, explain, diff, verify, export, extract, backup, restore),
    *(fit, study),
):
    app.command()(_with_verbose(command))


def main() -> None:
    tune_process()
    for stream in (sys.stdout, sys.stderr):
        # A pipe on Windows would otherwise get a code page that lacks most alphabets.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        with (
            interruptible(lambda: tell(Message("command.interrupted"))),
            solver_off_standard_output(),
        ):
            app(windows_expand_args=False)
    except Exception as error:
        from tasks.project.faults import in_plain_words

        known = error if isinstance(error, KrplanError) else in_plain_words(error)
        if known is None:
            raise
        tell_findings(getattr(known, "findings", ()))
        tell(known)
        sys.exit(known.exit_status)
