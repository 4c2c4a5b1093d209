"""The log: what ran, and how long it took. It is safe to send to others.

It holds no report rows, so it takes only names of steps, counts and times. The text of an error
may quote a cell, and so only its kind and its place in the code are given.
"""

import logging
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from time import perf_counter

LOG = logging.getLogger("krplan")
LOG.addHandler(logging.NullHandler())


@contextmanager
def logging_to(handler: logging.Handler) -> Iterator[None]:
    from tasks.project.versions import versions

    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    level = LOG.level
    LOG.addHandler(handler)
    LOG.setLevel(logging.INFO)
    try:
        LOG.info(", ".join(f"{name} {version}" for name, version in versions().items()))
        yield
    finally:
        LOG.removeHandler(handler)
        LOG.setLevel(level)
        handler.close()


@contextmanager
def timed(name: str) -> Iterator[None]:
    LOG.info("%s: started", name)
    start = perf_counter()
    try:
        yield
    except BaseException as error:
        LOG.info("%s: stopped by %s after %.2f s", name, type(error).__name__, _since(start))
        raise
    LOG.info("%s: done in %.2f s", name, _since(start))


def log_failure(error: BaseException) -> None:
    LOG.error(places_of(error))


def places_of(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    places = (f"{'/'.join(Path(each.filename).parts[-3:])}:{each.lineno}" for each in frames)
    return f"{type(error).__name__} at {' > '.join(places)}"


def _since(start: float) -> float:
    return perf_counter() - start
