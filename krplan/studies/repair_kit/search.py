"""The cheapest cover of given needs whose mean swap time is within a limit.

The mean is within the limit when the *excess*, Σ (time − limit) · spares, is not above zero.
For any price ≥ 0, the least of cost + price · excess is a lower bound on the cheapest such kit.
The search decides one assembly after another, and drops a partial kit when those bounds show
that it cannot beat the best known, or when another is as cheap and as quick.
"""

from dataclasses import dataclass
from math import ceil, inf

import numpy as np

from krplan.arrays import Floats, Ints
from krplan.studies.repair_kit.covers import Covers, Layout

COST = np.array([1.0, 0.0, 0.0])
# Bounds are taken at these multiples of the best price: 0 first, and the best itself second.
PRICE_FACTORS = np.array([0, 1, 0.9, 1.1, 0.5, 0.75, 0.97, 0.99, 0.999, 1.001, 1.01, 1.03, 1.4, 3])
# Costs are whole units; a bound may be off by this much through rounding.
SLACK = 0.01
# Partial kits × choices of cover that one step may hold in memory.
MOST_CHOICES = 1_000_000


@dataclass(frozen=True)
class Bound:
    """No kit is cheaper than `lower`, and some kit costs `upper`. Infinite where none is known."""

    lower: float
    upper: float
    price: float


@dataclass(frozen=True)
class Found:
    """The best kit under the ceiling, if any, and a lower bound on those left unexamined."""

    spares: Ints | None
    cost: float
    unexamined: float


def bound(covers: Covers, limit: float, ceiling: float, likely_price: float) -> Bound:
    """The highest lower bound, or any that already reaches `ceiling`."""
    excess = _excess(limit)

    def kit_at(price: float) -> tuple[float, float]:
        figure, its_excess = covers.least(COST + price * excess, excess)
        return figure - price * its_excess, its_excess

    cost, over = kit_at(likely_price)
    if (lower := _whole(cost + likely_price * over)) >= ceiling:
        return Bound(lower, inf, likely_price)
    quick_over, quick_cost = (over, cost) if over <= 0 else covers.least(excess, COST)
    if quick_over > 0:
        return Bound(inf, inf, likely_price)
    slow_cost, slow_over = (cost, over) if over > 0 else kit_at(0)
    if slow_over <= 0:
        return Bound(round(slow_cost), round(slow_cost), 0)
    while True:
        # The price at which the two kits tie; a kit that beats both there replaces one of them.
        price = max((quick_cost - slow_cost) / (slow_over - quick_over), 0)
        cost, over = kit_at(price)
        lower, tie = cost + price * over, quick_cost + price * quick_over
        if _whole(lower) >= ceiling or lower >= tie - SLACK - 1e-12 * abs(tie):
            return Bound(_whole(lower), round(quick_cost), price)
        if over > 0:
            slow_cost, slow_over = cost, over
        else:
            quick_cost, quick_over = cost, over


def search(covers: Covers, limit: float, price: float, ceiling: float, width: int) -> Found:
    """Looks for a kit cheaper than `ceiling`, keeping at most `width` partial kits at a time."""
    layout, excess = covers.layout, _excess(limit)
    weights = np.column_stack([COST[:, None] + np.outer(excess, price * PRICE_FACTORS), excess])
    weighed = covers.weigh(weights)
    order = _decision_order(layout, covers.most, weighed.best)
    target = ceiling - 1 + SLACK
    width = max(min(width, MOST_CHOICES // weighed.option.shape[1]), 1)
    # A row per partial kit: its bound at each price, and last the least excess it can end with.
    bounds = weighed.total[None, :]
    # The covers that it gave to the assemblies above the one being decided.
    context = np.zeros((1, 1), dtype=np.int64)
    steps, unexamined = [], inf
    for assembly, next_depth in zip(order, [*layout.depth[order], 1][1:], strict=True):
        most = covers.most[assembly]
        option, given = weighed.option[assembly, : most + 1], np.minimum(context[:, -1], most)
        best = weighed.best[assembly, given]
        promising = (bounds[:, 1] - best[:, 1])[:, None] + option[:, 1] <= target
        source, cover = np.nonzero(promising & (np.arange(most + 1) >= given[:, None]))
        bounds = bounds[source] + (option[cover] - best[source])
        context = np.column_stack([context[source], cover])[:, :next_depth]
        highest = bounds[:, :-1].max(axis=1)
        kept = np.flatnonzero((highest <= target) & (bounds[:, -1] <= 0))
        if len(kept) > 1:
            kept = kept[_undominated(context[kept], bounds[kept, 0], bounds[kept, -1])]
        if len(kept) > width:
            ranked = kept[np.argsort(highest[kept], kind="stable")]
            kept, unexamined = ranked[:width], min(unexamined, _whole(highest[ranked[width]]))
        if not len(kept):
            return Found(None, inf, unexamined)
        bounds, context = bounds[kept], context[kept]
        steps.append((source[kept].astype(np.int32), cover[kept].astype(np.int32)))
    row = int(bounds[:, 0].argmin())
    cost, chosen = float(bounds[row, 0]), np.zeros(len(layout.elements), dtype=np.int64)
    for assembly, (sources, choices) in zip(order[::-1], steps[::-1], strict=True):
        chosen[assembly], row = choices[row], sources[row]
    return Found(covers.spares(chosen), cost, unexamined)


def _excess(limit: float) -> Floats:
    return np.array([0.0, 1.0, -limit])


def _whole(lower_bound: float) -> float:
    return ceil(lower_bound - SLACK - 1e-13 * abs(lower_bound))


def _decision_order(layout: Layout, most: Ints, best: Floats) -> list[int]:
    """Depth first, and the assemblies whose choice hangs most on the price before the others:
    the bounds are loose until those are decided."""
    at_best_price, below, above = best[:, 0, 1:4].T
    hanging = 2 * at_best_price - below - above
    inside: dict[int, list[int]] = {}
    for assembly in np.argsort(hanging, kind="stable").tolist():
        if assembly and most[assembly]:
            inside.setdefault(int(layout.above[assembly]), []).append(assembly)
    order, waiting = [], inside.get(0, [])
    while waiting:
        order.append(waiting.pop())
        waiting.extend(inside.get(order[-1], []))
    return order


def _undominated(context: Ints, cost: Floats, excess: Floats) -> Ints:
    """The partial kits that no other with the same context matches in both cost and excess."""
    _, rank = np.unique(excess.round(10), return_inverse=True)
    order = np.lexsort((rank, cost, *context.T[1:]))
    group = np.cumsum(np.diff(context[order], axis=0, prepend=-1).any(axis=1))
    # Each group's ranks lie below those of all groups before it, so one running minimum serves.
    shifted = rank[order] - group * len(order)
    return order[np.diff(np.minimum.accumulate(shifted), prepend=len(order)) < 0]
