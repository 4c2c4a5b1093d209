"""Reports without KR history: they could not have shown a KR, so a blank does not mean "none"."""

import numpy as np

from krplan.arrays import Bools, Floats, Ints

# A report with no KR is not believed once the norms give it a probability under this.
LEAST_PROBABILITY = 0.01
# At each further norm of age, an item's probability of having had no KR falls by this factor.
_LOG_FALL = np.log(10)


def surprisal(norms_served: Floats) -> Floats:
    """−ln P(no KR yet), where P is 1/2 just past the norm and 1/20 at twice it.

    Items within their norm count for nothing, so a young fleet of any size is believed.
    """
    return np.where(norms_served > 1, np.log(2) + (norms_served - 1) * _LOG_FALL, 0)


def without_history_from(years: Ints, tells: Bools, surprisals: Floats) -> Floats:
    """By [year, unit]: the year from which the report is known to lack KR history, or NaN.

    `tells` marks the reports with any word of KRs, and `surprisals` sums `surprisal` over their
    items. Such a report takes with it the unit's blank reports that led up to it.
    """
    known = np.full((len(years) + 1, tells.shape[1]), np.nan)
    for place in reversed(range(len(years))):
        implausible = surprisals[place] > -np.log(LEAST_PROBABILITY)
        known[place] = np.select(
            [tells[place], implausible], [np.nan, years[place]], known[place + 1]
        )
    return known[:-1]
