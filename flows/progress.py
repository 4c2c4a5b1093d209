"""Steps run in this process, with progress on standard error."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Self

from flows.runner import Batch, Result

if TYPE_CHECKING:
    from rich.progress import Progress


class ProgressRunner:
    """Draws bars on a terminal, and stays silent in a pipe or a log."""

    def __init__(self) -> None:
        self._progress = _bars() if sys.stderr.isatty() else None

    def __enter__(self) -> Self:
        if self._progress is not None:
            self._progress.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._progress is not None:
            self._progress.stop()

    @contextmanager
    def working(self, label: str, total: int | None = None) -> Iterator[Callable[[], None]]:
        """Show `label` while the block runs. What it gives counts one of `total` as done."""
        progress = self._progress
        if progress is None:
            yield lambda: None
            return
        bar = progress.add_task(label, total=total)
        try:
            yield lambda: progress.advance(bar)
        finally:
            progress.remove_task(bar)

    def step(self, name: str, work: Callable[[], Result]) -> Result:
        with self.working(name.capitalize()):
            return work()

    def map(
        self, label: str, work: Callable[[Batch], Result], batches: Sequence[Batch]
    ) -> list[Result]:
        results = []
        with self.working(label, len(batches)) as advance:
            for batch in batches:
                results.append(work(batch))
                advance()
        return results


def _bars() -> "Progress":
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
