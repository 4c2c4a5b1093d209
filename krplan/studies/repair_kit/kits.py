"""The cheapest kit over all acceptable restorations, and how its cost depends on the limit."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from krplan.arrays import Bools, Floats, Ints
from krplan.errors import UsageError
from krplan.messages import Message
from krplan.studies.checks import ROUNDING, InfeasibleError, require_not_negative, require_positive
from krplan.studies.repair_kit.covers import MOST_CELLS, Covers, Layout
from krplan.studies.repair_kit.parts import Parts
from krplan.studies.repair_kit.restorations import Functions, functions_of
from krplan.studies.repair_kit.search import COST, bound, search
from krplan.studies.repair_kit.splitting import by_item, split_parts

# How many partial kits each pass keeps. A narrow pass finds a good kit, which lets a wider one
# discard nearly everything; the passes stop as soon as one has left nothing unexamined.
WIDTHS = (16, 256, 2048, 16384)
CURVE_WIDTHS = WIDTHS[:3]
# Beyond this, a tree for each group of like items is too slow to search, and they share one.
MOST_ELEMENTS = 20_000
# Mean times closer than this share are one point of the curve.
DISTINCT = 1e-6


@dataclass(frozen=True, eq=False)
class Kit:
    """`mean_time` includes the delay; it is 0 for a kit that has nothing to replace.

    No kit within the limit is cheaper by more than `gap`, which is 0 once the search is complete.
    `ordered` are the parts that it leaves out, to be waited for.
    """

    spares: Ints
    cost: float
    mean_time: float
    gap: float
    working: Bools
    effectiveness: float
    ordered: Ints = field(default_factory=lambda: np.empty(0, np.int64))

    def __post_init__(self) -> None:
        if not len(self.ordered):
            object.__setattr__(self, "ordered", np.zeros_like(self.spares))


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
    A part with a supply time may be left out: it then counts in the mean with that wait added.

    >>> parts = Parts([-1, 0, 0, 1, 2], cost=[100, 30, 40, 2, 3], time=[0.5, 0.9, 0.8, 2, 1])
    >>> cheapest_kit(parts, need=[0, 0, 0, 1, 1], time_limit=0.9691).spares.tolist()
    [0, 1, 0, 0, 1]
    """
    require_positive(time_limit=time_limit)
    problem = _Problem(parts, need, items, delay, functions, least_effectiveness)
    kit = problem.cheapest(time_limit, WIDTHS)
    if kit is None:
        of_it = Message("kit.delay", delay=delay) if delay else ""
        raise InfeasibleError(
            Message(
                "kit.limit_out_of_reach",
                time_limit=time_limit,
                quickest=problem.quickest(),
                of_it=of_it,
            )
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
        raise UsageError(Message("kit.too_few_points", points=points))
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
        require_not_negative(delay=delay)
        require_positive(items=items)
        given, least = functions_of(len(parts), functions, least_effectiveness)
        shared = split_parts(parts, parts.counts("need", need), items)
        apart = by_item(shared, MOST_CELLS) if items else shared
        cells = len(apart.parts) * apart.need.max() if apart else inf
        self.split, self.by_item = shared, apart
        if apart and (
            apart is shared or (len(apart.parts) <= MOST_ELEMENTS and cells <= MOST_CELLS)
        ):
            self.split = apart
        self.uses = given.uses
        self.parts, self.need, self.delay = self.split.parts, self.split.need, delay
        self.functions = Functions(given.uses[:, self.split.source], given.weight)
        self.layout = Layout(self.parts)
        acceptable = self.functions.acceptable(self.need, least)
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
        if spares is None:
            return None
        return self._kit(spares, ceiling - min(self.lower.min(), self._bound_by_item(swap_limit)))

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

    def _bound_by_item(self, swap_limit: float) -> float:
        """A lower bound that also holds for the kits that a shared tree misses."""
        apart = self.by_item
        if apart is self.split:
            return inf
        if apart is None:
            covers = map(self._covers, range(len(self.restorations)))
            return min(each.least(COST, COST)[0] for each in covers)
        # At any one price, all the items of a group make the same choice.
        layout = Layout(apart.parts)
        layout.figures[:-1] *= apart.group_size[:, None]
        layout.figures[:, 0] *= layout.cents_per_unit / self.layout.cents_per_unit
        functions = Functions(self.uses[:, apart.source], self.functions.weight)
        needs = ((apart.need > 0) * functions.restored(each) for each in self.restorations)
        return min(
            bound(Covers(layout, need.astype(np.int64)), swap_limit, inf, self.price).lower
            for need in needs
        )

    def _need(self, working: Bools) -> Ints:
        return self.need * self.functions.restored(working)

    def _covers(self, restoration: int) -> Covers:
        return Covers(self.layout, self._need(self.restorations[restoration]))

    def _kit(self, spares: Ints, gap_in_units: float) -> Kit:
        count = spares.sum()
        mean_time = (self.parts.time * spares).sum() / count + self.delay if count else 0
        working = self.functions.working(self.parts.cover(spares) < self.need)
        return Kit(
            spares=self.split.gathered(spares, ordered=False),
            cost=float((np.round(self.parts.cost * 100) * spares).sum() / 100),
            mean_time=float(mean_time),
            gap=float(max(gap_in_units, 0) * self.layout.cents_per_unit / 100),
            working=working,
            effectiveness=float(self.functions.effectiveness(working)),
            ordered=self.split.gathered(spares, ordered=True),
        )
