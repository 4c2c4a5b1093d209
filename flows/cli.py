"""The `krplan` command."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from flows.commands.audit import approve, diff, explain, export, extract, runs, verify
from flows.commands.backup import backup, restore
from flows.commands.check import check
from flows.commands.fit import fit
from flows.commands.init import init, templates
from flows.commands.intake import findings, ingest, withdraw
from flows.commands.plan import backtest, plan
from flows.commands.run import demo, run, serve
from flows.commands.study import study
from flows.commands.whatif import whatif
from flows.terminal import tell, tell_findings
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


def _print_version(asked: bool) -> None:
    if asked:
        print(f"krplan {__version__}")
        raise typer.Exit


@app.callback()
def krplan(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Plan the capital repairs (KR) of an equipment fleet from its units' yearly reports."""


# In the order of the help.
for command in (
    *(demo, init, run, ingest, plan, whatif, approve, serve),
    *(check, findings, withdraw, backtest, templates),
    *(runs, explain, diff, verify, export, extract, backup, restore),
    *(fit, study),
):
    app.command()(command)


def main() -> None:
    # Importing the numerical libraries makes a great many objects and no garbage.
    gc.set_threshold(100_000)
    # Or the exit would search them all for it, for 0.3 s.
    atexit.register(gc.freeze)
    # A thread that waits for DuckDB or Arrow needs the interpreter often, and only for a moment.
    sys.setswitchinterval(0.0005)
    # The matrices are small, and BLAS's idle threads would spin on the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # With a heap of its own, Arrow would hold a large fleet's freed memory beside NumPy's.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    for stream in (sys.stdout, sys.stderr):
        # A pipe on Windows would otherwise get a code page that lacks most alphabets.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        with (
            interruptible(lambda: tell(Message("command.interrupted"))),
            solver_off_standard_output(),
        ):
            app()
    except Exception as error:
        from tasks.project.faults import in_plain_words

        known = error if isinstance(error, KrplanError) else in_plain_words(error)
        if known is None:
            raise
        tell_findings(getattr(known, "findings", ()))
        tell(known)
        sys.exit(known.exit_status)
