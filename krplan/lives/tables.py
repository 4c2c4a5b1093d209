"""What is read out of a history. Years that may be unknown are floats, with NaN for unknown."""

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from krplan.arrays import Bools, Floats, Ints


class Outcome(IntEnum):
    OBSERVED = 0  # ended while the reports watched it
    RECALLED = 1  # ended before they did
    RUNNING = 2
    WRITTEN_OFF = 3
    LEFT = 4  # missing from the latest reports


@dataclass(frozen=True)
class Held:
    """The items in the latest reports that are not written off, in the history's order.

    `row` is the item's latest entry in the history. `start_year` is that of its current life, or
    of the life just ended if it is `waiting`; where no report dates the last KR it is an estimate
    and `start_known` is false. `silent_years` counts the latest years, in which it may have had KRs
    that no report could show.
    """

    row: Ints
    type: Ints
    commissioned_year: Ints
    start_year: Ints
    start_known: Bools
    first: Bools
    waiting: Bools
    factor: Floats
    silent_years: Ints
    # With meters: the use in the current life, and the recent use in a year. NaN where unknown.
    life_use: Floats = field(default_factory=lambda: np.empty(0))
    use_rate: Floats = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        for name in ("life_use", "use_rate"):
            if not len(getattr(self, name)):
                object.__setattr__(self, name, np.broadcast_to(np.nan, len(self)))

    def __len__(self) -> int:
        return len(self.row)

    def take(self, items: Bools | Ints) -> "Held":
        return Held(**{name: column[items] for name, column in vars(self).items()})


@dataclass(frozen=True)
class Service:
    """Every item that some report shows as not written off, and the years of those reports.

    `gone_year` is the report that wrote the item off. For one that just left it is the first
    report without it, once a second has confirmed the absence. `veteran` marks an item whose first
    life ended before the reports watched it, and `past_told` one whose first report fills
    `last_kr_year` or `kr_count`. Reports without KR history count for neither: `silent` marks an
    item that has been in one, and `watched_from` is the year of its first other report, if any.
    """

    type: Ints
    commissioned_year: Ints
    first_year: Ints
    last_year: Ints
    gone_year: Floats
    waiting: Bools
    veteran: Bools
    past_told: Bools
    watched_from: Floats
    silent: Bools
    factor: Floats


@dataclass(frozen=True)
class Lives:
    """Every life known on 31 December of `year`, by item and then in order of time.

    `row` is the item's latest entry in the history. Ages are calendar years, not divided by
    `factor`. A life was watched from age `entry` and outlasted `time`; with `upper`, it ended in
    (`time`, `upper`]. `entry` is NaN for a life that adds nothing to a likelihood.
    """

    year: int
    report_years: Ints
    row: Ints
    type: Ints
    first: Bools
    start_year: Floats
    end_year: Floats
    outcome: Ints
    entry: Floats
    time: Floats
    upper: Floats
    factor: Floats
    # The year of the item's first report.
    known_from: Ints
    held: Held
    service: Service

    def __len__(self) -> int:
        return len(self.row)

    @property
    def watched(self) -> Bools:
        """The lives that enter a likelihood."""
        return ~np.isnan(self.entry)

    def completed_first(self) -> tuple[Ints, Floats]:
        """The type and length k / (G·E) of each completed first life, observed or recalled."""
        length = (self.end_year - self.start_year) / self.factor
        completed = self.first & ~np.isnan(length)
        return self.type[completed], length[completed]

    def ended(self, year: int, types: int, *, known_in: int | None = None) -> Ints:
        """By type, the lives that ended in `year`, among items reported by `known_in`."""
        counted = self.end_year == year
        if known_in is not None:
            counted &= self.known_from <= known_in
        return np.bincount(self.type[counted], minlength=types)
