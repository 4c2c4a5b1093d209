"""How far to trust the model against recent counts, by what was known in the report year.

    V = w · model + (1 − w) · recent,        w = r⁴ / (r⁴ + m⁴)
    m = 1 + the model's record + gap / 2 + the model's standard error
    r = 1 + the record of recent counts + gap · 5 / (5 + KRs seen)

This is Bates and Granger's (1969) weighting by inverse error. A record sums the misses of the
fleet's yearly totals from earlier origins. The gap between the two forecasts counts against the
model, so a bold forecast must have been earned, and against recent counts while they are few.
All are on the scale of `miss`. For the years beyond those judged, see `long_run`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from krplan.arrays import Floats
from krplan.risk.long_run import YEARS_JUDGED, Attrition, LongRun, long_run, wave
from krplan.risk.recent import RecentCounts, among_types, miss, recent_counts
from krplan.risk.tally import Tally

# A miss counts this much less for each year since: in the weight, and in the intervals.
WEIGHT_MEMORY = 0.5
VARIANCE_MEMORY = 0.7
POWER = 4
FEW_KRS = 5
# Without a record, a year moves a fleet's count by some 30%. That is worth two years of record.
PRIOR_SD = 0.3
PRIOR_YEARS = 2.0
LEAST_SD = 0.05


@dataclass(frozen=True)
class Weighing:
    """One origin's two forecasts, and the model's `weight` with the terms that give it.

    `model` is by [year, type]. `variance` is that of the logarithm of the fleet's count about
    recent counts, per year ahead and beyond sampling error, and rests on `years_scored`.
    """

    tally: Tally
    model: Floats
    counts: RecentCounts
    model_record: float
    recent_record: float
    gap: float
    standard_error: float
    variance: float
    years_scored: float
    attrition: Attrition | None = None
    long_run: LongRun | None = None

    @property
    def year(self) -> int:
        return self.tally.year

    @property
    def krs_seen(self) -> int:
        return int(self.tally.krs.sum())

    @property
    def weight(self) -> float:
        if np.isnan(self.counts.volume).all():
            return 1.0
        model = 1 + self.model_record + self.gap / 2 + self.standard_error
        recent = 1 + self.recent_record + self.gap * FEW_KRS / (FEW_KRS + self.krs_seen)
        return 1 / (1 + (model / recent) ** POWER)

    @property
    def _attrition(self) -> Attrition:
        return self.attrition or Attrition.none(*self.model.shape)

    @cached_property
    def pull(self) -> Floats:
        """By [year, 1], the share that has passed from both forecasts to the long-run mean."""
        years = len(self.model)
        return self.long_run.pull(self.weight, years) if self.long_run else np.zeros((years, 1))

    @cached_property
    def weights(self) -> Floats:
        """The model's share in V(t), by [year, type]. In the years judged it is `weight`."""
        own = wave(self.model, self._attrition.kept, self.weight)
        return own + (1 - own) * (1 - self.pull) * self.weight

    @cached_property
    def recent(self) -> Floats:
        """What past counts give, by [year, type]: the recent ones first, and later all of them."""
        recent = among_types(self.counts.volume, self.model, self._attrition)
        if self.long_run is None or not self.pull.any():
            return recent
        share = self.pull / (1 - (1 - self.pull) * self.weight)
        all_years = among_types(self.long_run.volume, self.model, self._attrition)
        return recent + share * (all_years - recent)

    @property
    def volume(self) -> Floats:
        """V(t) by [year, type]."""
        return self.weights * self.model + (1 - self.weights) * self.recent


def weigh(
    tally: Tally,
    model: Floats,
    standard_error: Floats,
    earlier: Sequence[Weighing] = (),
    attrition: Attrition | None = None,
) -> Weighing:
    """Set the model's V(t) by [year, type] against recent counts.

    `standard_error` is of the model's yearly totals. `earlier` are this function's results for
    the earlier report years: what they foretold is scored on what `tally` knows.
    """
    counts = recent_counts(tally, [then.tally for then in earlier])
    ago, ahead, by_model, by_recent, actual = _outcomes(tally, counts.reported, earlier).T
    # Before the first KR there were no recent counts, and so no contest.
    worth = WEIGHT_MEMORY**ago / ahead * (by_model != by_recent)
    both = model, among_types(counts.volume, model, attrition or Attrition.none(*model.shape))
    total, recent = (each[:YEARS_JUDGED].sum(axis=1) for each in both)

    years = VARIANCE_MEMORY**ago / min(len(model), YEARS_JUDGED)
    variance, years_scored = _step_variance(by_recent, actual, ahead, years)
    return Weighing(
        tally=tally,
        model=model,
        counts=counts,
        model_record=float(worth @ miss(by_model, actual)),
        recent_record=float(worth @ miss(by_recent, actual)),
        gap=float(miss(total, recent).mean()),
        standard_error=float(np.mean(standard_error[:YEARS_JUDGED] / np.sqrt(total + 0.375) / 2)),
        variance=variance,
        years_scored=years_scored,
        attrition=attrition,
        long_run=long_run(tally, counts.reported),
    )


def _step_variance(
    forecast: Floats, actual: Floats, ahead: Floats, years: Floats
) -> tuple[float, float]:
    """The mean squared log miss per year ahead, less Poisson's part, and the years it rests on.

    Small counts tell little of it, so they count for less, and the prior fades as they add up.
    """
    poisson = 2 / (actual + forecast + 2)
    excess = (np.log((actual + 1) / (forecast + 1)) ** 2 - poisson) / ahead
    telling = 1 / (1 + poisson / (ahead * PRIOR_SD**2)) ** 2
    prior = PRIOR_YEARS * VARIANCE_MEMORY ** telling[ahead == 1].sum()
    years_scored = prior + years @ telling
    variance = (prior * PRIOR_SD**2 + (years * telling) @ excess) / years_scored
    return max(float(variance), LEAST_SD**2), float(years_scored)


def _outcomes(now: Tally, reported: Floats, earlier: Sequence[Weighing]) -> Floats:
    """A row for each yearly total that was forecast and has since been reported.

    Its columns: years ago, years ahead, the model's forecast, that of recent counts, the actual.
    The forecasts are cut to what the reports can show, and made up for units that reported late.
    """
    rows = []
    for then in earlier:
        if (origin := now.place(then.year)) < 0:
            continue
        joined = now.listed[origin] / np.maximum(then.tally.listed[-1], 1)
        judged = zip(then.model[:YEARS_JUDGED], then.recent, strict=False)
        for ahead, forecasts in enumerate(judged, start=1):
            if (ago := now.year - then.year - ahead) >= 0:
                year = origin + ahead
                shown = forecasts @ (joined * now.visible[year] * reported[year])
                rows.append((ago, ahead, *shown, now.among[origin, year]))
    return np.array(rows, np.float64).reshape(-1, 5)
