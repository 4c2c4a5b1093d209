"""A lifetime table, checked and brought to the one form that every fit takes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from krplan.arrays import Bools, Floats
from krplan.fitting.errors import RowError
from krplan.messages import Message

# Beside a greater count, sums would lose single items to rounding.
_MOST_ITEMS = 1e12


@dataclass(frozen=True, eq=False)
class Lifetimes:
    """`count` lives, watched from age `entry`, reached `time` and had ended by `upper`.

    So entry ≤ time ≤ upper. An exact event has upper = time, and a running life upper = ∞.
    """

    entry: Floats
    time: Floats
    upper: Floats
    count: Floats

    def where(self, chosen: Bools) -> "Lifetimes":
        return Lifetimes(
            self.entry[chosen], self.time[chosen], self.upper[chosen], self.count[chosen]
        )


@dataclass(frozen=True, eq=False)
class LifetimeColumns:
    """The table as given, with NaN for a blank. A column that was left out is None."""

    time: Floats
    event: Floats | None = None
    entry: Floats | None = None
    upper: Floats | None = None
    count: Floats | None = None

    def part(self, rows: slice) -> "LifetimeColumns":
        given = vars(self).items()
        return LifetimeColumns(**{name: cells[rows] for name, cells in given if cells is not None})

    def faults(self) -> Iterator[RowError]:
        """Every faulty row, in order, each with the first thing that is wrong with it."""
        broken = [rule for rule in self._rules() if np.count_nonzero(rule[0])]
        if not broken:
            return
        for index in np.flatnonzero(np.any([rows for rows, _, _ in broken], axis=0)).tolist():
            _, column, fault = next(rule for rule in broken if rule[0][index])
            cells = {name: cells[index] for name, cells in vars(self).items() if cells is not None}
            if np.isnan(cells[column]):
                fault = f"no_{column}"
            shown = {name: f"{value:.15g}" for name, value in cells.items()}
            yield RowError(index, column, Message(f"life_row.{fault}", **shown))

    def lifetimes(self) -> Lifetimes:
        """The table in standard form. It must have no faults."""
        time = self.time
        entry = np.zeros(time.size) if self.entry is None else np.fmax(self.entry, 0.0)
        count = np.ones(time.size) if self.count is None else self.count.copy()
        # An item that was still running at entry cannot have ended earlier in its interval.
        return Lifetimes(entry, np.maximum(time, entry), self._ends(), count)

    def _ends(self) -> Floats:
        if self.event is None:
            return self.time if self.upper is None else np.fmin(self.upper, np.inf)
        ends = self.time if self.upper is None else np.fmax(self.upper, self.time)
        return np.where(self.event, ends, np.inf)

    def _rules(self) -> Iterator[tuple[Bools, str, str]]:
        """The rows that break each rule, the column at fault, and the name of its text."""
        time, event, entry, upper, count = vars(self).values()
        yield time < 0, "time", "negative_time"
        yield ~np.isfinite(time), "time", "infinite_time"
        if event is not None:
            yield (event != 0) & (event != 1), "event", "unknown_event"
        if count is not None:
            unusable = ~((count >= 0) & (count <= _MOST_ITEMS))
            yield unusable, "count", "unusable_count"
        ends = self._ends()
        if upper is not None:
            yield upper < time, "upper", "upper_before_time"
            if event is not None:
                yield (event == 0) & (upper > time) & (upper < np.inf), "upper", "running_with_end"
        yield ends == 0, "time", "event_at_zero"
        if entry is not None:
            yield entry < 0, "entry", "negative_entry"
            late = entry > time
            if upper is not None:
                late &= (entry >= ends) | (ends == np.inf)
            yield late, "entry", "entry_after_exit"
