"""The limit on mean repair time that follows from the time available for a repair."""

from math import log1p

from krplan.errors import UsageError
from krplan.messages import Message
from krplan.studies.checks import require_inside_unit, require_not_negative, require_positive


def exponential_window(mean: float, interruption_risk: float) -> float:
    """The time within which an exponential window ends with probability `interruption_risk`.

    >>> round(exponential_window(10, interruption_risk=0.2), 4)  # −10·ln 0.8
    2.2314
    """
    require_positive(mean=mean)
    require_inside_unit(interruption_risk=interruption_risk)
    return -mean * log1p(-interruption_risk)


def uniform_window(shortest: float, longest: float, interruption_risk: float) -> float:
    """The same for a window that is uniform between two lengths.

    >>> uniform_window(2, 12, interruption_risk=0.2)
    4.0
    """
    require_not_negative(shortest=shortest, longest=longest)
    require_inside_unit(interruption_risk=interruption_risk)
    if longest < shortest:
        raise UsageError(Message("kit.window_swapped", longest=longest, shortest=shortest))
    return shortest + (longest - shortest) * interruption_risk


def repair_time_limit(window: float, completion_probability: float) -> float:
    """The largest mean of an exponential repair that ends within `window` that often.

    >>> round(repair_time_limit(2.2314, completion_probability=0.9), 4)  # 2.2314 / ln 10
    0.9691
    """
    require_positive(window=window)
    require_inside_unit(completion_probability=completion_probability)
    return -window / log1p(-completion_probability)
