"""How independent batches of work get done: here in turn, or by whatever the caller supplies."""

from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, TypeVar

Batch = TypeVar("Batch")
Result = TypeVar("Result")


class Mapper(Protocol):
    """Gives `work(batch)` for each of `batches` in order, perhaps computed on other machines.

    `work` and the batches must pickle, and results must not depend on where they are computed.
    `label` names the work in progress bars and task lists.
    """

    def __call__(
        self, label: str, work: Callable[[Batch], Result], batches: Sequence[Batch]
    ) -> Iterable[Result]: ...


def in_turn(label: str, work: Callable[[Batch], Result], batches: Sequence[Batch]) -> list[Result]:
    return [work(batch) for batch in batches]


class Aside(Protocol):
    """Does `work`, or starts it elsewhere, so it must pickle. Gives what to call for its result."""

    def __call__(self, work: Callable[[], Result]) -> Callable[[], Result]: ...


def at_once(work: Callable[[], Result]) -> Callable[[], Result]:
    result = work()
    return lambda: result
