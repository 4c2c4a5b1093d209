"""Whether a kit that is already held keeps the mean repair time within the limit."""

from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array, eye_array

from krplan.arrays import Floats, Ints
from krplan.errors import UsageError
from krplan.messages import Message
from krplan.solver_output import silence
from krplan.studies.checks import ROUNDING, require_not_negative, require_positive
from krplan.studies.repair_kit.parts import TOP, Parts
from krplan.studies.repair_kit.restorations import Functions, functions_of
from krplan.studies.repair_kit.splitting import SplitParts, by_item, split_parts

MOST_ELEMENTS = 200_000


@dataclass(frozen=True, eq=False)
class KitCheck:
    """By element: the spares `used`, the parts `ordered` and waited for, and those `missing`,
    which have no supply time. While any is missing, `mean_time` is infinite."""

    used: Ints
    ordered: Ints
    missing: Ints
    mean_time: float
    effectiveness: float
    sufficient: bool


def check_kit(
    parts: Parts,
    need: ArrayLike,
    stock: ArrayLike,
    time_limit: float,
    *,
    items: int | None = None,
    delay: float = 0.0,
    functions: Functions | None = None,
    least_effectiveness: float = 1.0,
) -> KitCheck:
    """The quickest use of `stock`: the least Σ (time + wait) · x / Σ x + `delay` over the
    replacements x, where only a part that the stock lacks has a wait, its supply time.

    The options are those of `cheapest_kit`. Of the acceptable restorations it takes the most
    effective that is within the limit, or else the nearest to it.

    >>> parts = Parts([-1, -1], cost=[2, 3], time=[2, 1], supply_time=[10, 20])
    >>> check_kit(parts, need=[1, 1], stock=[0, 1], time_limit=5).mean_time  # (2 + 10 + 1) / 2
    6.5
    """
    require_positive(time_limit=time_limit, items=items)
    require_not_negative(delay=delay)
    needed, held = parts.counts("need", need), parts.counts("stock", stock)
    given, least = functions_of(len(parts), functions, least_effectiveness)
    checks = []
    for working in sorted(given.acceptable(needed, least), key=lambda w: -given.effectiveness(w)):
        used, ordered, missing = _quickest_use(parts, needed * given.restored(working), held, items)
        count, waits = (used + ordered).sum(), parts.supply_time[ordered > 0] @ ordered[ordered > 0]
        mean = float((parts.time @ (used + ordered) + waits) / count + delay) if count else 0.0
        mean = inf if missing.any() else mean
        within = mean <= time_limit + ROUNDING * max(time_limit, 1)
        share = float(given.effectiveness(working))
        checks.append(KitCheck(used, ordered, missing, mean, share, bool(within)))
        if within:
            break
    return min(checks, key=lambda check: (check.mean_time, check.missing.sum()))


def _quickest_use(
    parts: Parts, need: Ints, stock: Ints, items: int | None
) -> tuple[Ints, Ints, Ints]:
    if not need.any():
        return need, need, need
    # What cannot be had is ordered too, as little as possible, so that it can be named.
    lacking = (need > 0) & (parts.supply_time == inf)
    offered = Parts(parts.parent, parts.cost, parts.time, np.where(lacking, 0, parts.supply_time))
    split = by_item(split_parts(offered, need, items), MOST_ELEMENTS)
    if split is None:
        raise UsageError(Message("kit.too_large"))
    constraints = _constraints(split, stock)
    is_missing = split.ordered & lacking[split.source]
    counts = _least(is_missing.astype(float), constraints, inf)
    if not counts @ is_missing:
        # Dinkelbach's iteration: a use that is below the mean so far gives the next mean.
        time, most = split.parts.time, np.where(is_missing, 0, inf)
        while True:
            excess = time - time @ counts / counts.sum()
            quicker = _least(excess, constraints, most)
            if excess @ quicker > -ROUNDING * max(time.max(), 1):
                break
            counts = quicker
    ordered = split.gathered(counts, ordered=True)
    return split.gathered(counts, ordered=False), ordered * ~lacking, ordered * lacking


def _constraints(split: SplitParts, stock: Ints) -> list[LinearConstraint]:
    """Each damaged piece is replaced once, itself or with an assembly, and stock is a limit."""
    parts, size = split.parts, len(split.parts)
    inner, spares = np.flatnonzero(parts.parent != TOP), np.flatnonzero(~split.ordered)
    up = csr_array((np.ones(len(inner)), (inner, parts.parent[inner])), shape=(size, size))
    cover = itself = eye_array(size, format="csr")
    for _ in parts.levels[1:]:
        cover = itself + up @ cover
    taken = csr_array((np.ones(len(spares)), (split.source[spares], spares)), (len(stock), size))
    damaged = np.flatnonzero(split.need)
    need = split.need[damaged]
    return [LinearConstraint(cover[damaged], need, need), LinearConstraint(taken, 0, stock)]


def _least(figures: Floats, constraints: list[LinearConstraint], most: ArrayLike) -> Ints:
    with silence():
        best = milp(
            figures,
            constraints=constraints,
            integrality=1,
            bounds=Bounds(0, most),
            options={"mip_rel_gap": 0},
        )
    return best.x.round().astype(np.int64)
