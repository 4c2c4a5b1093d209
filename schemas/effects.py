"""What ranks the items under `risk`, and how well its lists did."""

import pandera.pandas as pa

from schemas.table import Table, blank_allowed

RANKINGS = ("risk", "age_alone")
VERDICTS = ("reference", "agrees", "disagrees", "unknown")


class Effects(Table):
    """A hazard ratio with its 90% interval, for one type or all. See `krplan.effects.Effect`."""

    report_column: str
    equipment_type: str = blank_allowed()
    kind: str
    step: float = blank_allowed()
    level: str = blank_allowed()
    reference_level: str = blank_allowed()
    hazard_ratio: float = blank_allowed()
    ratio_low: float = blank_allowed()
    ratio_high: float = blank_allowed()
    use_weight: float = blank_allowed()
    meaning: str


class ItemEffects(Table):
    """For the period's first year: an item's expected `value` or its `level`, and what it does.

    The ratio is to the geometric mean of the type's items in service.
    """

    equipment_type: str
    item_id: str
    report_column: str
    value: float = blank_allowed()
    level: str = blank_allowed()
    hazard_ratio: float


class Coefficients(Table):
    """G or E as the user gave it, and as the fleet's KRs estimate it, with a 90% interval."""

    report_column: str
    level: str = blank_allowed()
    events: int
    coefficient: float
    estimate: float = blank_allowed()
    estimate_low: float = blank_allowed()
    estimate_high: float = blank_allowed()
    verdict: str = pa.Field(isin=VERDICTS)


class ListScores(Table):
    """A past list against the `years` that followed. `named` items are each type's likeliest."""

    ranking: str = pa.Field(isin=RANKINGS)
    origin_year: int
    years: int
    items: int
    needed: int
    expected: float
    auc: float = blank_allowed()
    named: int
    named_needed: float
    brier: float


class Calibration(Table):
    """The items of all past lists, in bands of their probability of KR."""

    ranking: str = pa.Field(isin=RANKINGS)
    band_from: float
    band_to: float
    items: int
    expected: float
    needed: int
