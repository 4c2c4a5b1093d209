"""A step, and how it is run without Prefect: in this process, with progress on standard error."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any, Generic, ParamSpec, Self

from flows.second_process import aside, is_free
from krplan.batches import Batch, Result, in_turn
from tasks.project.memory import release_memory

if TYPE_CHECKING:
    from rich.progress import Progress

Arguments = ParamSpec("Arguments")
# Takes the work, the batches, and what to call as each is done. Gives the results in order.
Distribute = Callable[[Callable[[Any], Any], Sequence[Any], Callable[[], None]], list[Any]]


@dataclass(frozen=True)
class Step(Generic[Arguments, Result]):
    """A function that runs as a Prefect task inside the flow, and as itself anywhere else."""

    name: str
    work: Callable[Arguments, Result]

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        release_memory()
        return current_runner().run(self, *args, **kwargs)


def step(work: Callable[Arguments, Result]) -> Step[Arguments, Result]:
    return Step(work.__name__, work)


def in_batches(
    label: str, work: Callable[[Batch], Result], batches: Sequence[Batch]
) -> Iterable[Result]:
    """The `krplan.batches.Mapper` of the current runner."""
    return current_runner().map(label, work, batches)


class Runner:
    """Runs the steps called in its `with` block. Draws bars on a terminal, and none in a log."""

    # The reason for a waiver. It is no parameter of the flow: only a person may give one.
    accept: str | None = None
    distribute: Distribute | None = None
    _bars: "Progress | None" = None

    def __enter__(self) -> Self:
        self._outer = _CURRENT.set(self)
        if sys.stderr.isatty():
            self._bars = _progress_bars()
            self._bars.start()
        return self

    def __exit__(self, *_: object) -> None:
        _CURRENT.reset(self._outer)
        if self._bars is not None:
            self._bars.stop()

    def run(self, step: Step[..., Result], *args: Any, **kwargs: Any) -> Result:
        with self.working(step.name.capitalize()):
            return step.work(*args, **kwargs)

    def map(
        self, label: str, work: Callable[[Batch], Result], batches: Sequence[Batch]
    ) -> Iterable[Result]:
        """A second process does the later half, while the caller already has the earlier."""
        own = (len(batches) + 1) // 2 if is_free() else len(batches)
        theirs = [aside(partial(in_turn, label, work, batches[own:]))] if batches[own:] else []
        results = self.in_turn(label, work, batches[:own])
        return chain(results, (result for wait in theirs for result in wait()))

    def in_turn(
        self, label: str, work: Callable[[Batch], Result], batches: Sequence[Batch]
    ) -> list[Result]:
        """All in this process, with a bar."""
        results = []
        with self.working(label, len(batches)) as advance:
            for batch in batches:
                results.append(work(batch))
                advance()
        return results

    @contextmanager
    def working(self, label: str, total: int | None = None) -> Iterator[Callable[[], None]]:
        """Show `label` while the block runs. What it gives counts one of `total` as done."""
        bars = self._bars
        if bars is None:
            yield lambda: None
            return
        bar = bars.add_task(label, total=total)
        try:
            yield lambda: bars.advance(bar)
        finally:
            bars.remove_task(bar)


_CURRENT: ContextVar[Runner] = ContextVar("runner")


def current_runner() -> Runner:
    return _CURRENT.get(Runner())


def _progress_bars() -> "Progress":
    from rich import progress
    from rich.console import Console

    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
