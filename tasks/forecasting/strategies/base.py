"""What a strategy must define, and what it gets without saying."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from math import ceil
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from krplan.arrays import Floats, Ints
from krplan.batches import Mapper
from krplan.lives import Lives
from krplan.messages import Message
from krplan.moments import Weibull
from krplan.risk import RiskForecast, Weighing
from krplan.years import round_half_up
from schemas.settings import PlanSettings
from tasks.forecasting.encoding import TypeFacts

Row = dict[str, Any]

# A fitted curve is drawn until this share of lives has ended, but no further than this many years.
_DRAWN_SHARE = 0.99
DRAWN_YEARS = 60


@dataclass(frozen=True)
class Prediction:
    """By held item, before obsolescence. `columns` are the strategy's own ones of `items.csv`.

    `weighings` are by origin, this one being the last, where recent counts have a part in it.
    """

    due_year: Floats
    columns: Mapping[str, Any] = field(default_factory=dict)
    probabilities: RiskForecast | None = None
    weighings: tuple[Weighing, ...] = ()

    def krs(self, period: range) -> Floats:
        """By [item, year of the period]: how many KRs the item is expected to need."""
        if self.probabilities:
            return self.probabilities.expected
        return (self.due_year[:, None] == np.array(period)).astype(np.float64)


class Curve(NamedTuple):
    """The survival function of a type's first life: as the data show it, and as fitted."""

    type: int
    age: Floats
    observed: Floats
    fitted: Weibull | None


class StoredItem(NamedTuple):
    """What `explain` knows of an item: its rows of `items` and `parameters`, and its history."""

    item: Row
    fit: Row
    report: Row
    first_life: bool


class Strategy(ABC):
    """A way to tell when items will need KR. Making an instance fits it to the lives."""

    # Whether its parameters are those of a lifetime distribution, which the documents then show.
    fits_distribution: ClassVar[bool] = False

    def __init__(self, lives: Lives, types: TypeFacts) -> None:
        self.lives, self.types, self.held = lives, types, lives.held

    @abstractmethod
    def predict(self, plan: PlanSettings, platoon: Ints, mapper: Mapper) -> Prediction:
        """`platoon` is by held item. The due year of an item that is waiting is ignored."""

    @staticmethod
    @abstractmethod
    def explain_fit(fit: Row) -> Iterator[str]:
        """The formula, with the numbers of a type's row of `parameters` in it."""

    @staticmethod
    def explain_item(stored: StoredItem) -> Iterator[str]:
        """What the item puts into that formula."""
        yield Message("formula.started", year=stored.item["life_start_year"])

    def life_years(self, kind: Ints, factor: Floats, use_rate: Floats) -> Ints:
        """The whole years from a KR or from commissioning to the next KR, for the outlook."""
        return round_half_up(self.types.norm_years[kind])

    def parameters(self, plan: PlanSettings) -> Iterator[tuple[Row, list[str]]]:
        """By type: the strategy's own cells of `parameters.csv`, and the keys of its notes."""
        return (({}, []) for _ in self.types.names)

    def curves(self) -> Iterator[Curve]:
        return iter(())

    def period(self, plan: PlanSettings) -> range:
        return range(self.lives.year + 1, self.lives.year + 1 + plan.years)

    def by_type(self, kind: Ints) -> list[slice]:
        """Each type's part of arrays that are sorted by `kind`."""
        bounds = np.searchsorted(kind, np.arange(len(self.types) + 1)).tolist()
        return [slice(start, stop) for start, stop in pairwise(bounds)]

    def in_window(self, windows: list[range]) -> pd.Series:
        """Whether each running life started within its type's window."""
        start, stop = np.array([(each.start, each.stop) for each in windows]).T.take(
            self.held.type, 1
        )
        inside = (start <= self.held.start_year) & (self.held.start_year < stop)
        return pd.Series(pd.arrays.BooleanArray(inside, self.held.waiting.copy()))


def window_cells(window: range) -> Row:
    return {"window_from_year": window.start, "window_to_year": window.stop - 1}


def drawn_ages(fitted: Weibull | None, longest_seen: float) -> Floats:
    """0 and then half-years, the ages at which whole-year lives give survival exactly."""
    drawn = min(fitted.quantile(_DRAWN_SHARE), DRAWN_YEARS) if fitted else 0
    return np.append(0, np.arange(ceil(max(drawn, longest_seen)) + 1) + 0.5)
