"""What the pipeline asks of whoever runs it."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

Batch = TypeVar("Batch")
Result = TypeVar("Result")


class Runner(Protocol):
    def step(self, name: str, work: Callable[[], Result]) -> Result:
        """Do one step, in this process: it may use the warehouse."""

    def map(
        self, label: str, work: Callable[[Batch], Result], batches: Sequence[Batch]
    ) -> list[Result]:
        """A `krplan.batches.Mapper`, called from inside a step."""
