"""Freed memory stays with the allocator that freed it, where the next step's may not find it."""

import sys


def release_memory() -> None:
    """Give it back to the system. Before Arrow is loaded there is none to speak of."""
    if arrow := sys.modules.get("pyarrow"):
        # The system's pool is the C heap, which NumPy uses too.
        for pool in (arrow.default_memory_pool(), arrow.system_memory_pool()):
            pool.release_unused()
