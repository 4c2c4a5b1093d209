"""The tree that the search sees, in which each given part may stand several times.

A spare assembly replaces all the damaged pieces in one item. A part's pieces are taken to be spread
over the items as evenly as they can be, which is the case that needs the most assemblies, and
those of different parts to lie in the same items as far as they can.
"""

from dataclasses import dataclass

import numpy as np

from krplan.arrays import Bools, Ints, numbered_repeats
from krplan.errors import UsageError
from krplan.messages import Message
from krplan.studies.repair_kit.parts import TOP, Parts


@dataclass(frozen=True, eq=False)
class SplitParts:
    """Each element has its `source` among the `given` parts, and is a spare or else `ordered`.

    `group_size` is the number of items that it stands for.
    """

    parts: Parts
    need: Ints
    source: Ints
    ordered: Bools
    given: int
    group_size: Ints

    def gathered(self, counts: Ints, *, ordered: bool) -> Ints:
        chosen = counts * (self.ordered == ordered)
        return np.bincount(self.source, chosen, self.given).astype(np.int64)


def split_parts(parts: Parts, need: Ints, items: int | None) -> SplitParts:
    """A part needed more than once per item becomes several. One that can be ordered gets a
    holder that costs nothing and takes the supply time longer."""
    items = items or max(need.max(), 1)
    if (need[parts.parent[parts.parent != TOP]] > items).any():
        raise UsageError(Message("kit.assembly_twice"))
    further, rank = numbered_repeats(np.maximum(need - 1, 0) // items)
    source = np.append(np.arange(len(parts)), further)
    need = np.minimum(np.append(need, need[further] - items * (rank + 1)), items)
    parent = parts.parent[source]
    supplied = np.flatnonzero(np.isfinite(parts.supply_time[source]))
    parent = np.append(parent, parent[supplied])
    parent[supplied] = len(source) + np.arange(len(supplied))
    source = np.append(source, source[supplied])
    ordered = np.arange(len(source)) >= len(need)
    time = parts.time[source] + np.where(ordered, parts.supply_time[source], 0)
    split = Parts(parent, parts.cost[source] * ~ordered, time)
    need = np.pad(need, (0, len(supplied)))
    return SplitParts(split, need, source, ordered, len(parts), np.full(len(need), items))


def by_item(split: SplitParts, most_elements: int) -> SplitParts | None:
    """A copy of each top assembly for each group of items in which it has the same damage.

    On one shared tree, spare assemblies go to the most damaged items. But a cheaper kit may give
    them to others, and keep the mean time down with the quick parts that it then needs.
    None if the copies would have more than `most_elements`.
    """
    parts, need = split.parts, split.need
    if not need.any():
        return split
    top, most = np.arange(len(parts)), need.copy()
    for level in parts.levels[1:]:
        top[level] = top[parts.parent[level]]
    for level in parts.levels[:0:-1]:
        np.maximum.at(most, parts.parent[level], most[level])
    # A need of n lies in the first n items, so each distinct need under a top ends a group.
    offset = top * (need.max() + 1)
    ends = np.unique((offset + need)[need > 0])
    first = np.searchsorted(ends, offset)
    copies = np.searchsorted(ends, offset + most, side="right") - first
    if copies.sum() > most_elements:
        return None
    source, group = numbered_repeats(copies)
    end = ends[first[source] + group] - offset[source]
    size = np.where(group > 0, np.diff(end, prepend=0), end)
    holder = parts.parent[source]
    parent = np.where(holder == TOP, TOP, (copies.cumsum() - copies)[holder] + group)
    return SplitParts(
        Parts(parent, parts.cost[source], parts.time[source]),
        size * (need[source] >= end),
        split.source[source],
        split.ordered[source],
        split.given,
        size,
    )
