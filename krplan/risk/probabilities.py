"""From fitted distributions to an item's probabilities, with the year as first axis."""

from dataclasses import dataclass

import numpy as np

from krplan.arrays import Bools, Floats, Ints

# A life with a cumulative hazard of e^30 ends within the year, whatever the shape.
CERTAIN_LOG_HAZARD = 30.0


@dataclass(frozen=True)
class Distributions:
    """Weibull distributions by type, which is the last axis."""

    scale: Floats
    shape: Floats
    later_scale: Floats

    @classmethod
    def from_parameters(cls, parameters: Floats) -> "Distributions":
        scale, shape, ratio = np.moveaxis(np.exp(parameters), -1, 0)
        return cls(scale, shape, scale * ratio)

    def life_scale(self, kind: Ints, first: Bools, factor: Floats) -> Floats:
        """In calendar years."""
        both = np.concatenate([self.later_scale, self.scale], axis=-1)
        return both[..., kind + first * self.scale.shape[-1]] * factor


def survival(age: Floats, scale: Floats, shape: Floats, years: int) -> Floats:
    """S(age + j) / S(age) for j = 0…`years`. A negative age is a wait."""
    log_scale = np.log(scale)
    lasts = np.ones((years + 1, *np.broadcast_shapes(age.shape, scale.shape)))

    def log_hazard(ahead: int) -> Floats:
        return shape * (np.log(np.maximum(age + ahead, 1e-300)) - log_scale)

    now = log_hazard(0)
    # Scaling down a hazard that is already overwhelming keeps the difference finite.
    surplus = np.maximum(now - CERTAIN_LOG_HAZARD, 0)
    spent = np.exp(now - surplus)
    for ahead in range(1, years + 1):
        hazard = np.exp(np.minimum(log_hazard(ahead) - surplus, 2 * CERTAIN_LOG_HAZARD))
        lasts[ahead] = np.exp(spent - hazard)
    return lasts


def next_kr(age: Floats, scale: Floats, shape: Floats, years: int) -> Floats:
    """The probability that a life of this age ends in each of the coming years."""
    lasts = survival(age, scale, shape, years)
    return lasts[:-1] - lasts[1:]


def krs_after_kr(later_scale: Floats, shape: Floats, years: int) -> Floats:
    """The expected KRs 0, 1, … years after a KR at mid-year, that one included."""
    ends = next_kr(np.array(-0.5), later_scale, shape, years)
    # Reports show a KR or two a year, so a life of mere weeks is not taken at its word.
    repeats = 1 / (1 - np.minimum(ends[0], 0.5))
    krs = np.empty_like(ends)
    krs[0] = repeats
    for year in range(1, years):
        krs[year] = (ends[year:0:-1] * krs[:year]).sum(axis=0) * repeats
    return krs


def with_further_krs(next_krs: Floats, after_kr: Floats) -> Floats:
    """The expected KRs by year, when each next KR is followed by `after_kr`."""
    return np.array(
        [(next_krs[: year + 1] * after_kr[year::-1]).sum(axis=0) for year in range(len(next_krs))]
    )
