"""Whether the simulations that the settings ask for can be held."""

import numpy as np

from krplan.errors import UsageError
from krplan.messages import Message
from schemas.fleet import Fleet

# The simulated counts are in memory at least so many times over, 8 bytes each.
_COPIES = 3


def require_memory(fleet: Fleet) -> None:
    """Asked for at once and left untouched, too much memory is refused instead of fatal later."""
    plan, types = fleet.settings.plan, len(fleet.reference.equipment_types)
    size = _COPIES * 8 * plan.simulations * plan.years * types
    try:
        np.empty(size, np.uint8)
    except MemoryError:
        raise UsageError(
            Message(
                "machine_fault.memory_foreseen",
                simulations=plan.simulations,
                types=types,
                years=plan.years,
                gigabytes=size / 1e9,
            )
        ) from None
