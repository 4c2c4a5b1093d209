"""Equal rows as one. Whole-year lives repeat, so later work hardly depends on fleet size."""

import numpy as np

from krplan.arrays import Bools, Floats, Ints


def group_rows(*columns: Ints | Bools) -> tuple[Ints, Ints]:
    """A member of each group of equal rows, in sorted order, and each row's group."""
    rows = len(columns[0])
    key = np.zeros(rows, np.int64)
    if not rows:
        return key, key
    size = 1
    for column in columns:
        least = int(column.min())
        width = int(column.max()) - least + 1
        if size * width > 16 * rows:
            size, key = _renumber(key, size)
        key = key * width + (column - least)
        size *= width
    size, group = _renumber(key, size)
    member = np.empty(size, np.int64)
    member[group] = np.arange(rows)
    return member, group


def codes(values: Floats) -> Ints:
    """Whole numbers that are equal, and ordered, as `values` are."""
    return np.searchsorted(np.unique(values), values)


def sum_by(group: Ints, values: Floats, groups: int) -> Floats:
    """Sums along the first axis, where `group` is sorted."""
    sums = np.zeros((groups, *values.shape[1:]))
    starts = np.flatnonzero(np.diff(group, prepend=-1))
    sums[group[starts]] = np.add.reduceat(values, starts, axis=0)
    return sums


def cross_table(
    row: Ints, column: Ints, shape: tuple[int, int], weight: Floats | None = None
) -> Floats:
    """By [row, column], the number or the weight of the entries there."""
    sums = np.bincount(row * shape[1] + column, weight, shape[0] * shape[1])
    return sums.reshape(shape).astype(np.float64)


def covering(
    row: Ints, begins: Ints, ends: Ints, shape: tuple[int, int], weight: Floats | None = None
) -> Floats:
    """By [row, year], the spans [`begins`, `ends`) that cover it."""
    wider = (shape[0], shape[1] + 1)
    changes = cross_table(row, begins, wider, weight) - cross_table(row, ends, wider, weight)
    return changes.cumsum(axis=1)[:, :-1]


def _renumber(key: Ints, size: int) -> tuple[int, Ints]:
    if size > 64 * len(key):
        distinct, group = np.unique(key, return_inverse=True)
        return len(distinct), group
    # Marking the keys in use is several times quicker than sorting them.
    used = np.zeros(size, np.bool_)
    used[key] = True
    distinct = np.flatnonzero(used)
    number = np.empty(size, np.int64)
    number[distinct] = np.arange(len(distinct))
    return len(distinct), number[key]
