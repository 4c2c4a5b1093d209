"""A step, and how it is run without Prefect: in this process, telling a caller of its progress."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any, Generic, ParamSpec, Self

from flows.log import timed
from flows.second_process import aside, is_free
from krplan.batches import Batch, Result, in_turn
from krplan.errors import Cancelled
from krplan.messages import CATALOGUE, Message
from tasks.project.memory import release_memory

Arguments = ParamSpec("Arguments")
# Takes the work, the batches, and what to call as each is done. Gives the results in order.
Distribute = Callable[[Callable[[Any], Any], Sequence[Any], Callable[[], None]], list[Any]]


@dataclass(frozen=True)
class Progress:
    """The step under way. Where it has a `total` of parts, `done` counts them."""

    step: str
    done: int = 0
    total: int | None = None

    @property
    def label(self) -> str:
        """The step in words, for a person who waits."""
        key = "step." + self.step.lower().replace(" ", "_").replace("-", "_")
        return Message(key) if key in CATALOGUE else self.step.replace("_", " ").capitalize()


OnProgress = Callable[[Progress], object]
# Asked between steps and batches. Once it says yes, the job stops with `Cancelled`.
ShouldCancel = Callable[[], bool]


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
    """Runs the steps called in its `with` block. Without callbacks, it has an outer one's."""

    # The reason for a waiver. It is no parameter of the flow: only a person may give one.
    accept: str | None = None
    distribute: Distribute | None = None
    _progress: OnProgress | None = None
    _cancel: ShouldCancel | None = None
    _cancelled = False
    _under_way: Progress | None = None

    def __init__(
        self, progress: OnProgress | None = None, cancel: ShouldCancel | None = None
    ) -> None:
        self._progress, self._cancel = progress, cancel

    def __enter__(self) -> Self:
        outer = current_runner()
        self._progress = self._progress or outer._progress
        self._cancel = self._cancel or outer._cancel
        self._outer = _CURRENT.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _CURRENT.reset(self._outer)

    def run(self, step: Step[..., Result], *args: Any, **kwargs: Any) -> Result:
        with self.working(step.name):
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
        """All in this process."""
        results = []
        with self.working(label, len(batches)) as advance:
            for batch in batches:
                results.append(work(batch))
                advance()
        return results

    @contextmanager
    def working(self, label: str, total: int | None = None) -> Iterator[Callable[[], None]]:
        """Report `label` while the block runs. What it gives counts one of `total` as done."""
        outer, now = self._under_way, Progress(label, 0, total)

        def advance() -> None:
            nonlocal now
            now = replace(now, done=now.done + 1)
            self._report(now)

        self._report(now)
        try:
            with timed(label if total is None else f"{label}, {total} batches"):
                yield advance
        finally:
            self._under_way = outer
        if outer:
            self._report(outer)

    def _report(self, progress: Progress) -> None:
        self._under_way = progress
        if self._progress:
            self._progress(progress)
        self._cancelled = self._cancelled or bool(self._cancel and self._cancel())
        if self._cancelled:
            raise Cancelled(Message("job.cancelled"))


_CURRENT: ContextVar[Runner] = ContextVar("runner")


def current_runner() -> Runner:
    return _CURRENT.get(Runner())
