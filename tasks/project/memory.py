"""Freed memory stays with the allocator that freed it, where the next step's may not find it."""

import sys

# A fleet of a few million rows takes Arrow this far. Any smaller one is better off keeping its
# memory, since each page that is asked for again costs a fault.
_ARROW_BYTES = 300_000_000


def release_memory() -> None:
    """Give it back to the system, if the fleet is large."""
    arrow = sys.modules.get("pyarrow")
    if arrow and arrow.default_memory_pool().max_memory() > _ARROW_BYTES:
        # The system's pool is the C heap, which NumPy uses too.
        for pool in (arrow.default_memory_pool(), arrow.system_memory_pool()):
            pool.release_unused()
