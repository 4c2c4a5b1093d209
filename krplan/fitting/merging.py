"""Equal rows of whole-year lives become one, so that a fit hardly depends on the fleet's size."""

import numpy as np

from krplan.fitting.lifetimes import LifetimeColumns, Lifetimes

# Below this many rows, merging equal ones costs more than it saves.
_LEAST_ROWS = 1000
# A block's arrays stay in the processor's cache, which whole columns do not.
_BLOCK_ROWS = 16_000
# Three codes of half-years below this make one whole number that a float holds exactly.
_MOST_HALVES = 1e5


def merged_lifetimes(columns: LifetimeColumns) -> Lifetimes:
    """The same lives as `columns.lifetimes()`, in fewer rows where ages are whole or half years."""
    rows = columns.time.size
    if rows < _LEAST_ROWS or np.any(columns.time[:100] % 0.5):
        return columns.lifetimes()
    blocks = [
        vars(_merged(columns.part(slice(start, start + _BLOCK_ROWS)).lifetimes())).values()
        for start in range(0, rows, _BLOCK_ROWS)
    ]
    return _merged(Lifetimes(*map(np.concatenate, zip(*blocks, strict=True))))


def _merged(lives: Lifetimes) -> Lifetimes:
    """By counting, without a sort, unless the ages are too many for that."""
    if lives.time.size == 0:
        return lives
    # A running life has width code 0, and an exact event 1.
    widths = np.where(lives.upper == np.inf, 0.0, lives.upper - lives.time + 0.5)
    halves = [2 * lives.entry, 2 * lives.time, 2 * widths]
    sizes = [column.max() + 1 for column in halves]
    if max(sizes) > _MOST_HALVES or any((np.rint(column) != column).any() for column in halves):
        return lives
    keys = ((halves[0] * sizes[1] + halves[1]) * sizes[2] + halves[2]).astype(np.int64)
    if np.prod(sizes) <= 100 * keys.size:
        counts = np.bincount(keys, lives.count)
        distinct = np.flatnonzero(counts)
        counts = counts[distinct]
    else:
        distinct, places = np.unique(keys, return_inverse=True)
        counts = np.bincount(places, lives.count)
    entry, time, width = np.array(np.unravel_index(distinct, [int(size) for size in sizes])) / 2
    upper = np.where(width == 0, np.inf, time + width - 0.5)
    return Lifetimes(entry, time, upper, counts.astype(np.float64))
