"""Needs above one per item, which a part has when an assembly holds several like it.

A spare assembly replaces all the damaged pieces in one item. The pieces are taken to be spread
over the items as evenly as they can be, which is the case that needs the most assemblies. The
search then sees a part as several, each needed at most once per item.
"""

from dataclasses import dataclass

import numpy as np

from krplan.arrays import Ints
from krplan.errors import UsageError
from krplan.studies.repair_kit.parts import Parts


@dataclass(frozen=True, eq=False)
class SplitParts:
    """The elements that the search sees, and the `source` of each among the given ones."""

    parts: Parts
    need: Ints
    source: Ints

    def gathered(self, spares: Ints) -> Ints:
        return np.bincount(self.source, spares).astype(np.int64)


def split_parts(parts: Parts, need: Ints, items: int | None) -> SplitParts:
    """With `items` None, every damaged piece lies in a different item."""
    elements = np.arange(len(parts))
    if items is None or need.max() <= items:
        return SplitParts(parts, need, elements)
    if (need[parts.parent[parts.parent >= 0]] > items).any():
        raise UsageError("an assembly cannot be needed more than once per item. List each copy.")
    further = np.maximum(need - 1, 0) // items
    rank = np.arange(further.sum()) - np.repeat(further.cumsum() - further, further) + 1
    source = np.append(elements, np.repeat(elements, further))
    left = need[source] - items * np.append(np.zeros_like(elements), rank)
    split = Parts(parts.parent[source], parts.cost[source], parts.time[source])
    return SplitParts(split, np.minimum(left, items), source)
