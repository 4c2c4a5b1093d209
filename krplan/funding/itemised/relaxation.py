"""The best plan if an item could be split among its options, and the bound that it gives.

A simplex solver takes many seconds on 20,000 items, and a plan needs the answer only to a few
parts in a thousand. So this is the primal-dual hybrid gradient method, with Halpern's averaging
and restarts. The bound is Lagrange's: it holds for any shadow prices, however rough.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, vstack

from krplan.arrays import Floats, Ints
from krplan.funding.itemised.options import Limits, Options

# Steps between restarts, at first.
_ROUND = 25
# The shadow prices' steps against the shares'.
_BALANCE = 3
# A limit's price moves faster where its options would fill it more than so many times over.
_CROWDED = 4
# A step's time is that of reading its numbers, so they are short ones.
_SHORT = np.float32
Shorts = NDArray[np.float32]


@dataclass(frozen=True)
class Relaxed:
    """No plan within the limits does better than `bound`."""

    bound: float
    # By option: the part of its item that takes it, and how much worse it is than the item's best.
    share: Floats
    regret: Floats
    # The shadow price of each limit.
    prices: Floats


@dataclass(frozen=True, eq=False)
class Relaxation:
    """Of the least `objective`, less the constant `less`. Iterating gives ever better answers."""

    options: Options
    objective: Floats
    limits: Limits
    # By item, the rough size of its part in the objective.
    scale: Floats
    # By limit: the shadow price to start from, and the most at which it is overdrawn instead.
    start: Floats | float = 0.0
    most: Floats | float = np.inf
    less: float = 0.0
    # By option, the shares to start from. By default, each item's best at those prices.
    shares: Floats | None = None

    def __iter__(self) -> Iterator[Relaxed]:
        options, room = self.options, self.limits.room.astype(float)
        use, item = self.limits.use.astype(float), options.item
        prices = np.broadcast_to(self.start, len(room)).astype(float)
        charged = self.objective + use.T @ prices
        share = (charged == options.least(charged)[item]).astype(float)
        share /= np.add.reduceat(share, options.first)[item]
        share = share if self.shares is None else self.shares
        # Items with one option take no part.
        sizes = options.last - options.first + 1
        open_ = sizes[item] > 1
        steps = _Steps(
            use[:, open_],
            room - use @ (share * ~open_),
            (self.objective - options.least(charged)[item])[open_],
            self.scale[item[open_]],
            sizes[sizes > 1],
            prices,
            self.most,
        )
        x, y = (
            share[open_].astype(_SHORT),
            np.r_[prices, np.zeros(np.count_nonzero(sizes > 1))].astype(_SHORT),
        )
        for number in count():
            x, y = steps.round(x, y, _ROUND * (1 + number // 4))
            share, prices = share.copy(), y[: len(room)].astype(float)
            share[open_] = x
            charged = self.objective + use.T @ prices
            best = options.least(charged)
            bound = float(best.sum() - (prices * room).sum()) - self.less
            yield Relaxed(bound, share, (charged - best[item]) / self.scale[item], prices)


class _Steps:
    """On shares x and shadow prices y: those of the limits, and then one for each item."""

    def __init__(
        self,
        use: csc_array,
        room: Floats,
        objective: Floats,
        scale: Floats,
        sizes: Ints,
        start: Floats,
        most: Floats | float,
    ) -> None:
        one_each = Limits.of(np.arange(len(sizes)).repeat(sizes), np.ones_like(sizes))
        matrix = vstack([use, one_each.use], format="csc")
        row, column = matrix.indices, np.arange(len(scale)).repeat(np.diff(matrix.indptr))
        height = matrix.shape[0]
        # Diagonal steps after Pock and Chambolle, each shadow price measured by its likely size.
        total = np.maximum(np.bincount(row, matrix.data, height), 1e-9)
        likely = _BALANCE * np.bincount(row, scale[column], height) / total
        crowding = np.clip(total[: len(room)] / np.maximum(room, 1) / _CROWDED, 1, 30)
        likely[: len(room)] = np.maximum(likely[: len(room)] * crowding, start)
        y_step, x_step = likely / total, 1 / (matrix.T @ likely)
        places = row.astype(np.int32), matrix.indptr.astype(np.int32)
        forward, backward = (matrix.data * by for by in (y_step[row], x_step[column]))
        self._forward = csc_array((forward.astype(_SHORT), *places), matrix.shape).tocsr()
        self._backward = csc_array((backward.astype(_SHORT), *places), matrix.shape).tocsr().T
        self._descent = (objective * x_step).astype(_SHORT)
        self._ascent = (np.r_[room, one_each.room] * y_step).astype(_SHORT)
        free = np.full(len(sizes), np.inf)
        self._lowest = np.r_[np.zeros(len(room)), -free].astype(_SHORT)
        self._highest = np.r_[np.broadcast_to(most, len(room)), free].astype(_SHORT)

    def round(self, x0: Shorts, y0: Shorts, steps: int) -> tuple[Shorts, Shorts]:
        x, y = new_x, new_y = x0, y0
        for done in range(steps):
            new_x = np.maximum(x - self._descent - self._backward @ y, 0)
            far_x = 2 * new_x - x
            new_y = y - self._ascent + self._forward @ far_x
            new_y = np.minimum(np.maximum(new_y, self._lowest), self._highest)
            kept = (done + 1) / (done + 2)
            x, y = x0 + kept * (far_x - x0), y0 + kept * (2 * new_y - y - y0)
        return new_x, new_y
