"""The Markov chain of a project's stages, P(t + 1) = P(t)·Π(t). Its last state is service."""

from dataclasses import dataclass, field
from math import inf, nan

import numpy as np
from numpy.typing import ArrayLike

from krplan.arrays import Bools, Floats
from krplan.errors import UsageError
from krplan.messages import Message
from krplan.studies.checks import ROUNDING, require_positive, require_probability


@dataclass(frozen=True, eq=False)
class Chain:
    """`probabilities` is by [year, stage], from year 0, with service as the last stage.

    `mean_time` sums the probability of not being in service over those years. The rest hold for
    all years, with the last year's transitions kept, and end when service is first reached:
    the expected `years_in_stage`, their sum, and the probability of ever reaching service.
    """

    probabilities: Floats
    mean_time: float
    mean_time_without_end: float
    years_in_stage: Floats = field(default_factory=lambda: np.empty(0))
    service_probability: float = nan


def stage_chain(passing: ArrayLike, start: ArrayLike, years: int) -> Chain:
    """The chain in which a stage is left only for the next.

    `passing` is the probability of that in a year, by [stage] or by [year, stage].

    >>> round(stage_chain([0.8, 0.7, 0.65, 0.5], [0.5, 0.15, 0.15, 0.15, 0.05], 10).mean_time, 3)
    4.663
    """
    require_probability(passing=passing)
    size = np.size(start)
    if np.shape(passing) not in ((size - 1,), (years, size - 1)):
        raise UsageError("start needs one entry more than there are stages: the last is service.")
    leaving = np.insert(np.asarray(passing, dtype=float), size - 1, 0, axis=-1)[..., None]
    return markov_chain(leaving * np.eye(size, k=1) + (1 - leaving) * np.eye(size), start, years)


def markov_chain(transitions: ArrayLike, start: ArrayLike, years: int) -> Chain:
    """The chain of any matrix Π, by [from, to] or by [year, from, to], whose rows add up to 1.

    The years in each stage come from the fundamental matrix, P·(I − Q)⁻¹, where Q is Π among
    the stages that are left for good in the end.

    >>> rework = [[0, 1, 0], [0.5, 0, 0.5], [0, 0, 1]]  # half of the trials send it back
    >>> markov_chain(rework, start=[1, 0, 0], years=3).years_in_stage.tolist()
    [2.0, 2.0]
    """
    require_probability(transitions=transitions, start=start)
    require_positive(years=years)
    first, size = np.asarray(start, dtype=float), np.size(start)
    if np.shape(transitions) not in ((size, size), (years, size, size)):
        raise UsageError("transitions needs a row and a column for each entry of start.")
    if abs(first.sum() - 1) > ROUNDING:
        raise UsageError(Message("model.start_probabilities", total=first.sum()))
    if (abs(np.sum(transitions, axis=-1) - 1) > ROUNDING).any():
        raise UsageError("each row of transitions must add up to 1.")
    moves = np.broadcast_to(np.asarray(transitions) * (1 - np.eye(size)), (years, size, size))
    probabilities = _evolve(first, moves)
    # The same, but for projects that have not been in service yet.
    until_service = moves * (np.arange(size) < size - 1)[:, None]
    waiting = _evolve(first, until_service)
    to_come, arriving = _until_absorbed(waiting[-1], until_service[-1])
    in_stage = waiting[:-1, :-1].sum(axis=0) + to_come
    return Chain(
        probabilities,
        mean_time=float(probabilities[:, :-1].sum(axis=1).sum()),
        mean_time_without_end=float(in_stage.sum()),
        years_in_stage=in_stage,
        service_probability=float(waiting[-1, -1] + arriving),
    )


def _evolve(first: Floats, moves: Floats) -> Floats:
    states = [first]
    for year in moves:
        flows = states[-1][:, None] * year
        states.append(np.maximum(states[-1] - flows.sum(axis=1), 0) + flows.sum(axis=0))
    return np.array(states)


def _until_absorbed(now: Floats, moves: Floats) -> tuple[Floats, float]:
    """The years still to be spent in each stage, and the probability still to reach service."""
    reaches: Bools = (moves > 0) | np.eye(len(now), dtype=bool)
    for _ in range(len(now).bit_length()):
        reaches = reaches @ reaches
    transient = (reaches & ~reaches.T).any(axis=1)
    generator = np.diag(moves.sum(axis=1)) - moves
    years = np.where((now > 0) @ reaches, inf, 0)
    years[transient] = np.linalg.solve(generator[np.ix_(transient, transient)].T, now[transient])
    return years[:-1], float(years[transient] @ moves[transient, -1])
