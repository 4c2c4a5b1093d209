"""What an open project has computed."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from threading import Lock, RLock
from typing import Any, TypeVar

Value = TypeVar("Value")


class Memo:
    """Values by name and key. A key must change whenever anything that its value rests on does."""

    def __init__(self) -> None:
        self._values: defaultdict[str, dict[Hashable, Any]] = defaultdict(dict)
        self._computing: defaultdict[str, RLock] = defaultdict(RLock)
        self._lock = Lock()

    def get(self, name: str, key: Hashable, compute: Callable[[], Value], most: int = 1) -> Value:
        """Of each name, the `most` that were last used are kept.

        A thread that asks for what another is computing waits for that.
        """
        with self._lock:
            computing = self._computing[name]
        with computing:
            with self._lock:
                kept = self._values[name]
                if key in kept:
                    kept[key] = kept.pop(key)
                    return kept[key]
            return self.put(name, key, compute(), most)

    def last(self, name: str) -> Any:
        """Whatever its key. A LookupError if there is none."""
        with self._lock:
            return list(self._values[name].values())[-1]

    def put(self, name: str, key: Hashable, value: Value, most: int = 1) -> Value:
        with self._lock:
            kept = self._values[name]
            kept.pop(key, None)
            kept[key] = value
            while len(kept) > most:
                del kept[next(iter(kept))]
        return value
