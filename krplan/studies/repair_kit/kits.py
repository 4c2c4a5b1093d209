"""The cheapest kit over all acceptable restorations, and how its cost depends on the limit."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from krplan.arrays import Bools, Floats, Ints
from krplan.errors import UsageError
from krplan.studies.checks import ROUNDING, InfeasibleError, require_not_negative, require_positive
from krplan.studies.repair_kit.covers import Covers, Layout
from krplan.studies.repair_kit.parts import Parts
from krplan.studies.repair_kit.restorations import Functions
from krplan.studies.repair_kit.search import bound, search
from krplan.studies.repair_kit.splitting import split_parts

# How many partial kits each pass keeps. A narrow pass finds a good kit, which lets a wider one
# discard nearly everything; the passes stop as soon as one has left nothing unexamined.
WIDTHS = (16, 256, 2048, 16384)
CURVE_WIDTHS = WIDTHS[:3]
# Mean times closer than this share are one point of the curve.
DISTINCT = 1e-6


@dataclass(frozen=True, eq=False)
class Kit:
    """`mean_time` includes the delay; it is 0 for a kit that has nothing to replace.

    No kit within the limit is cheaper by more than `gap`, which is 0 once the search is complete.
    """

    spares: Ints
    cost: float
    mean_time: float
    gap: float
    working: Bools
    effectiveness: float


def cheapest_kit(
    parts: Parts,
    need: ArrayLike,
    time_limit: float,
    *,
    items: int | None = None,
    delay: float = 0.0,
    functions: Functions | None = None,
    least_effectiveness: float = 1.0,
) -> Kit:
    """The cheapest spares x that cover `need` with Σ time·x / Σ x + `delay` ≤ `time_limit`.

    `delay` is the administrative and supply time, which adds to every repair.
    A spare assembly covers one of each need inside it. Where `items` is given, a part needed more
    often than that has several damaged pieces in one item, and one assembly covers them all.

    >>> parts = Parts([-1, 0, 0, 1, 2], cost=[100, 30, 40, 2, 3], time=[0.5, 0.9, 0.8, 2, 1])
    >>> cheapest_kit(parts, need=[0, 0, 0, 1, 1], time_limit=0.9691).spares.tolist()
    [0, 1, 0, 0, 1]
    """
    require_positive(time_limit=time_limit)
    problem = _Problem(parts, need, items, delay, functions, least_effectiveness)
    kit = problem.cheapest(time_limit, WIDTHS)
    if kit is None:
        of_it = f", of which {delay:g} is administrative and supply time" if delay else ""
        raise InfeasibleError(
            f"The limit of {time_limit:.4g} on mean repair time cannot be met: the quickest kit "
            f"takes {problem.quickest():.4g}{of_it}. Raise the limit, or offer quicker spares."
        )
    return kit


def cost_curve(
    parts: Parts,
    need: ArrayLike,
    points: int = 10,
    *,
    items: int | None = None,
    delay: float = 0.0,
    functions: Functions | None = None,
    least_effectiveness: float = 1.0,
) -> list[Kit]:
    """Up to `points` kits from the cheapest to the quickest, each the cheapest for its time.

    >>> [kit.cost for kit in cost_curve(Parts([-1, 0], cost=[30, 2], time=[1, 2]), need=[0, 1])]
    [2.0, 30.0]
    """
    if points < 2:
        raise UsageError(f"a curve needs 2 points or more, not {points}.")
    problem = _Problem(parts, need, items, delay, functions, least_effectiveness)
    quickest = problem.quickest()
    curve: list[Kit] = []
    limit = delay + parts.time.max()
    for remaining in reversed(range(points)):
        kit = problem.cheapest(limit, CURVE_WIDTHS)
        assert kit is not None
        curve = [*(slower for slower in curve if slower.cost < kit.cost), kit]
        if not remaining or kit.mean_time <= quickest * (1 + DISTINCT):
            break
        step = max((kit.mean_time - quickest) / remaining, quickest * DISTINCT)
        limit = max(kit.mean_time - step, quickest)
    return curve


class _Problem:
    def __init__(
        self,
        parts: Parts,
        need: ArrayLike,
        items: int | None,
        delay: float,
        functions: Functions | None,
        least_effectiveness: float,
    ) -> None:
        require_not_negative(need=need, delay=delay)
        require_positive(items=items)
        whole = np.asarray(need, dtype=np.int64)
        given = functions or Functions(np.ones((1, len(parts)), dtype=bool), np.ones(1))
        if not np.array_equal(whole, need) or whole.shape != (len(parts),):
            raise UsageError("need must hold a whole number for each element.")
        if given.uses.shape[1] != len(parts):
            raise UsageError("functions.uses must have a column for each element.")
        self.split = split_parts(parts, whole, items)
        self.parts, self.need, self.delay = self.split.parts, self.split.need, delay
        self.functions = Functions(given.uses[:, self.split.source], given.weight)
        self.layout = Layout(self.parts)
        acceptable = self.functions.acceptable(self.need, least_effectiveness if functions else 1)
        # The smallest first: they are likely to be cheap, and so to rule the others out quickly.
        self.restorations = sorted(acceptable, key=lambda working: self._need(working).sum())
        self.is_empty = not self._need(self.restorations[0]).any()
        # Lower bounds at the last limit, which hold for the tighter ones that follow it.
        self.lower = np.zeros(len(self.restorations))
        self.price = 0.0

    def cheapest(self, limit: float, widths: Sequence[int]) -> Kit | None:
        """Each call must have a limit no looser than the one before."""
        if self.is_empty:
            return self._kit(np.zeros_like(self.need), 0)
        swap_limit = limit - self.delay + ROUNDING * max(limit, 1)
        prices = self._bound_all(swap_limit)
        spares, ceiling = None, inf
        for width in widths:
            for index in np.argsort(self.lower, kind="stable"):
                if self.lower[index] >= ceiling:
                    break
                found = search(self._covers(index), swap_limit, prices[index], ceiling, width)
                if found.cost < ceiling:
                    spares, ceiling = found.spares, found.cost
                self.lower[index] = max(self.lower[index], min(found.unexamined, ceiling))
        return None if spares is None else self._kit(spares, ceiling - self.lower.min())

    def quickest(self) -> float:
        """The least mean time of any kit, by Dinkelbach's iteration."""
        if self.is_empty:
            return 0.0
        mean = float(self.parts.time.max())
        for index in range(len(self.restorations)):
            covers = self._covers(index)
            while True:
                excess, count = covers.least(np.array([0, 1, -mean]), np.array([0, 0, 1]))
                if excess / count >= -1e-12 * max(mean, 1):
                    break
                mean += excess / count
        return max(mean, 0) + self.delay

    def _bound_all(self, swap_limit: float) -> Floats:
        """Raises the lower bounds, and gives the price at which to search each restoration."""
        ceiling, prices = inf, np.full(len(self.restorations), self.price)
        for index in np.argsort(self.lower, kind="stable"):
            if self.lower[index] >= ceiling:
                break
            found = bound(self._covers(index), swap_limit, ceiling, self.price)
            self.lower[index], prices[index] = max(self.lower[index], found.lower), found.price
            if found.upper < ceiling:
                ceiling, self.price = found.upper, found.price
        return prices

    def _need(self, working: Bools) -> Ints:
        return self.need * self.functions.restored(working)

    def _covers(self, restoration: int) -> Covers:
        return Covers(self.layout, self._need(self.restorations[restoration]))

    def _kit(self, spares: Ints, gap_in_units: float) -> Kit:
        count = spares.sum()
        mean_time = (self.parts.time * spares).sum() / count + self.delay if count else 0
        working = self.functions.working(self.parts.cover(spares) < self.need)
        return Kit(
            spares=self.split.gathered(spares),
            cost=float((np.round(self.parts.cost * 100) * spares).sum() / 100),
            mean_time=float(mean_time),
            gap=float(max(gap_in_units, 0) * self.layout.cents_per_unit / 100),
            working=working,
            effectiveness=float(self.functions.effectiveness(working)),
        )
