"""The forecast from recent counts alone: exponential smoothing of the KRs per item at risk.

    rate = Σ δ^k · KRs(Y − k) / Σ δ^k · reported(Y − k) · items at risk(Y − k)

It knows nothing of age. `reported` is the share of a year's KRs that the reports show so far.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from krplan.arrays import Floats
from krplan.risk.long_run import YEARS_JUDGED, Attrition
from krplan.risk.tally import YEARS_KEPT, Tally

# The candidates for δ, from "last year alone" to about five years.
DISCOUNTS = np.array([0.01, 0.2, 0.4, 0.6, 0.8])
# In the choice among them, a miss counts this much less for each year since.
DISCOUNT_MEMORY = 0.85
# KRs are taken to reach the reports at most this many years late.
LONGEST_DELAY = 3
# A `miss` of three standard deviations.
BEYOND_CHANCE = 1.5
# At this many KRs a year, a type's own counts and the model have an equal say in its share.
HALF_CREDIBLE = 30
SHARE_YEARS = 5
TINY = 1e-100


@dataclass(frozen=True)
class RecentCounts:
    """`volume` is a year's KRs by type, of the items now in service, and NaN without a rate.

    `reported` is by year, as in `Tally`. `discount` is the mean δ, and `dispersion` the variance
    of the types' shares over that of a multinomial.
    """

    volume: Floats
    reported: Floats
    discount: float
    dispersion: float


def among_types(counts: Floats, model: Floats, attrition: Attrition) -> Floats:
    """By [year, type]: the total of `counts`, split among the types by Bühlmann's credibility.

    A type's count falls as its items leave, and is not handed to another type. A few KRs say
    little of its share in the total, so the `model`'s share makes up the rest. The model also
    stands in for a type whose count is NaN.
    """
    counted = ~np.isnan(counts)
    own = (counts * attrition.followed)[:, counted]

    def to_total(split: Floats) -> Floats:
        return own.sum(axis=1, keepdims=True) * split / (split.sum(axis=1, keepdims=True) + TINY)

    modelled = (model * attrition.followed / (attrition.kept + TINY))[:, counted]
    by_model = to_total(modelled)
    size = np.maximum(own, by_model)
    credibility = size / (size + HALF_CREDIBLE)
    split = to_total(credibility * own + (1 - credibility) * by_model)

    # Later on, a type's share also grows because the model expects less of another. So it may
    # stand no further above the model than the fleet did at first, and the rest goes back.
    above = own.sum(axis=1) / (modelled.sum(axis=1) + TINY)
    ceiling = np.maximum(own, above[:YEARS_JUDGED].max() * modelled)
    excess = np.maximum(split - ceiling, 0)
    excess[:YEARS_JUDGED] = 0
    lent = np.maximum(own - split, 0)
    returned = lent * excess.sum(axis=1, keepdims=True) / (lent.sum(axis=1, keepdims=True) + TINY)
    volume = model.copy()
    volume[:, counted] = split - excess + returned
    return volume


def miss(forecast: Floats, actual: Floats) -> Floats:
    """The distance on Anscombe's scale √(n + 3/8), where a Poisson count has sd ½ at any size.

    >>> miss(np.array([10.0, 1000.0]), np.array([13.0, 1030.0])).round(2).tolist()
    [0.44, 0.47]
    """
    return np.abs(np.sqrt(forecast + 0.375) - np.sqrt(actual + 0.375))


def reported_shares(now: Tally, earlier: Sequence[Tally]) -> Floats:
    """By year, the share of its KRs that the reports show so far, by the chain-ladder method.

    For each delay: what earlier reports showed after that delay, over what is known by now of the
    same years and items. A first report has nothing to be compared with, so its own year is taken
    as incomplete if it shows under half the KRs of the years before, and that is beyond chance.
    """
    shown, known = np.ones((2, LONGEST_DELAY))
    latest, usual = now.krs[-1].sum(), np.median(now.krs[-4:-1].sum(axis=1))
    if not earlier and latest < usual / 2 and miss(latest, usual) > BEYOND_CHANCE:
        shown[-1] = latest / usual
    for then in earlier:
        if (origin := now.place(then.year)) >= LONGEST_DELAY - 1:
            shown += then.among[-1, -LONGEST_DELAY:]
            known += now.among[origin, origin + 1 - LONGEST_DELAY : origin + 1]
    return np.append(np.ones(YEARS_KEPT - LONGEST_DELAY), np.minimum(shown / known, 1))


def recent_counts(now: Tally, earlier: Sequence[Tally] = ()) -> RecentCounts:
    """Smooth the years since the fleet's first KR, with each δ weighted by its own past misses."""
    reported = reported_shares(now, earlier)
    at_risk = now.at_risk * reported[:, None]
    krs = now.krs * (at_risk > 0)
    if not krs.any():
        return RecentCounts(np.full(len(now.serving), np.nan), reported, np.nan, 1.0)
    first = np.flatnonzero(krs.any(axis=1))[0]
    krs, at_risk = krs[first:], at_risk[first:]

    events, exposure = (np.tile(each[0], (len(DISCOUNTS), 1)) for each in (krs, at_risk))
    missed, scored = np.full(len(DISCOUNTS), 1e-3), 0.0
    for count, items in zip(krs[1:], at_risk[1:], strict=True):
        latest = miss(events / (exposure + TINY) @ items, count.sum())
        missed, scored = DISCOUNT_MEMORY * missed + latest, DISCOUNT_MEMORY * scored + 1
        # After a jump beyond chance, the years before it say less of those to come.
        discount = (2 * DISCOUNTS / (1 + np.maximum(latest, 1)))[:, None]
        events, exposure = discount * events + count, discount * exposure + items
    weight = (missed.min() / missed) ** (2 * scored)
    weight /= weight.sum()
    rate = weight @ (events / (exposure + TINY))
    return RecentCounts(
        volume=np.where(at_risk.any(axis=0), rate * now.serving, np.nan),
        reported=reported,
        discount=float(weight @ DISCOUNTS),
        dispersion=_dispersion(krs[-SHARE_YEARS:], rate * at_risk[-SHARE_YEARS:]),
    )


def _dispersion(krs: Floats, expected: Floats) -> float:
    """Pearson's χ² per degree of freedom, of each year's split among the types."""
    expected = expected * (krs.sum(axis=1) / (expected.sum(axis=1) + TINY))[:, None]
    usable = expected >= 1
    freedom = usable.sum() - usable.any(axis=1).sum()
    return float(((krs - expected)[usable] ** 2 / expected[usable]).sum() / max(freedom, 1))
