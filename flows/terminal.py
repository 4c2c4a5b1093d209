"""Results go to standard output and messages to standard error, in the project's language."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING

from flows.api import Project
from flows.api.workspace import language_in
from flows.runner import OnProgress, Progress
from krplan.messages import Language, worded
from tasks.texts.answer import Answer
from tasks.texts.blocks import Block
from tasks.texts.plain_text import as_text, printable

if TYPE_CHECKING:
    from schemas.findings import Finding

_LANGUAGE: ContextVar[Language] = ContextVar("language", default="en")


def speak(language: Language) -> None:
    _LANGUAGE.set(language)


def speak_as(folder: Path, chosen: Language | None = None) -> None:
    speak(chosen or language_in(folder))


def opened(folder: Path) -> Project:
    """From here on, the command speaks this project's language."""
    speak_as(folder)
    return Project.for_one_call(folder)


def answer(result: Answer) -> None:
    if result.blocks:
        show(result.blocks)
    for warning in result.warnings:
        tell(warning)


def show(blocks: Iterable[Block]) -> None:
    print(as_text(blocks, _LANGUAGE.get()))


def tell(message: object) -> None:
    print(printable(worded(message, _LANGUAGE.get())), file=sys.stderr)


def tell_findings(findings: Sequence["Finding"]) -> None:
    """By cause, with the errors first."""
    if findings:
        from tasks.gate.causes import cause_lines

        for line in cause_lines(findings):
            tell(line)


@contextmanager
def progress_bar() -> Iterator[OnProgress | None]:
    """A bar on a terminal, and none in a log."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    bars = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    step = None

    def draw(now: Progress) -> None:
        nonlocal step
        if now.step != step:
            for bar in bars.task_ids:
                bars.remove_task(bar)
            bars.add_task(worded(now.label, _LANGUAGE.get()), total=now.total)
            step = now.step
        bars.update(bars.task_ids[0], completed=now.done)

    with bars:
        yield draw
