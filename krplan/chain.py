"""The Markov chain of a group of like items. In state Sj, j of them need KR.

At step k each sound item comes to need KR with probability q(k), independently of the others.
The product of the binomial transition matrices is therefore binomial too, in the probability
s(k) = Π(1 − q) that one item is still sound, and no matrix has to be built for any group size.
"""

from math import ceil
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from krplan.arrays import Floats
from krplan.errors import DataError, UsageError
from krplan.messages import Message
from krplan.moments import Weibull

__all__ = ["Transitions", "chance_of_one", "likeliest_step", "state_probabilities"]

# `conditional`: q(k) = (F(k) − F(k−1)) / (1 − F(k−1)). `printed`: q(k) = F(k).
Transitions = Literal["conditional", "printed"]


def state_probabilities(
    law: Weibull,
    size: int,
    steps: int,
    transitions: Transitions = "conditional",
    initial: ArrayLike | None = None,
) -> Floats:
    """P[k, j] for steps k = 0…`steps` and states j = 0…`size`. `initial` is P(0), by default S0.

    >>> state_probabilities(Weibull(scale=10, shape=3), size=2, steps=8)[8].round(3).tolist()
    [0.359, 0.48, 0.161]
    """
    # scipy.stats is slow to import, and a plan needs only P(S1).
    from scipy.stats import binom

    start = _initial_distribution(size, initial)
    worn = -np.expm1(-_hazard(law, steps, transitions))[:, None]
    states = np.arange(size + 1)
    return np.sum(
        [start[i] * binom.pmf(states - i, size - i, worn) for i in np.flatnonzero(start)], axis=0
    )


def chance_of_one(
    law: Weibull,
    size: int,
    steps: int,
    transitions: Transitions = "conditional",
    initial: ArrayLike | None = None,
) -> Floats:
    """P(S1) at steps 0…`steps`: from S0 it is size · (1 − s) · s^(size − 1).

    >>> chance_of_one(Weibull(scale=10, shape=3), size=2, steps=8)[8].round(3).item()
    0.48
    """
    return np.exp(_log_p1(law, size, steps, transitions, initial))


def likeliest_step(
    law: Weibull,
    size: int,
    transitions: Transitions = "conditional",
    initial: ArrayLike | None = None,
) -> int:
    """The step at which the group is most likely in S1; 0 if it starts there or beyond.

    >>> likeliest_step(Weibull(scale=10, shape=3), size=8)
    5
    """
    if size < 2:
        raise DataError(Message("chain.lone_item"))
    # P(S1) peaks before half of the items are worn, and so before the scale.
    steps = ceil(law.scale) + 1
    return int(np.argmax(_log_p1(law, size, steps, transitions, initial)))


def _log_p1(
    law: Weibull, size: int, steps: int, transitions: Transitions, initial: ArrayLike | None
) -> Floats:
    """In logarithms, since in a group of thousands P(S1) can underflow at every step."""
    in_s0, in_s1 = _initial_distribution(size, initial)[:2].tolist()
    hazard = _hazard(law, steps, transitions)
    with np.errstate(divide="ignore"):
        return np.log(in_s1 - in_s0 * size * np.expm1(-hazard)) - (size - 1) * hazard


def _hazard(law: Weibull, steps: int, transitions: Transitions) -> Floats:
    """−log s(k), kept finite."""
    if transitions not in get_args(Transitions):
        raise UsageError(Message("chain.unknown_transitions", transitions=transitions))
    hazard = np.minimum(law.cumulative_hazard(np.arange(steps + 1)), 1e100)
    return np.cumsum(hazard) if transitions == "printed" else hazard


def _initial_distribution(size: int, initial: ArrayLike | None) -> Floats:
    if size < 1:
        raise DataError(Message("chain.empty_group", size=size))
    if initial is None:
        start = np.zeros(size + 1)
        start[0] = 1
        return start
    start = np.asarray(initial, dtype=float)
    if start.shape != (size + 1,) or np.any(start < 0) or not np.isclose(start.sum(), 1):
        raise DataError(Message("chain.start", count=size + 1, size=size))
    return start
