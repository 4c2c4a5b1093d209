"""What one KR of each type costs in each year of the period."""

import numpy as np
import pandas as pd

from krplan.errors import DataError
from krplan.messages import Message
from krplan.money import from_cents, times
from schemas.fleet import Fleet
from schemas.forecast import Prices
from schemas.vocabulary import WORKS
from tasks.forecasting.encoding import TypeFacts

# Amounts are stored as 64-bit numbers of cents.
MOST_CENTS = 2**63 - 1


def price_list(fleet: Fleet, types: TypeFacts) -> pd.DataFrame:
    """By year and type."""
    reference = fleet.reference.equipment_types
    base = {
        "kr": reference["kr_cost"].tolist(),
        "kr_modernisation": reference["modernisation_cost"].fillna(reference["kr_cost"]).tolist(),
        "none": [0] * len(types),
    }
    rows = []
    for year in fleet.period:
        index = fleet.settings.prices.index(fleet.year, year)
        works = types.work(np.arange(len(types)), np.array(year))
        for kind, name in enumerate(types.names):
            work = WORKS[works[kind]]
            price = storable(
                times(base[work][kind], index), Message("too_costly.one_kr", name=name, year=year)
            )
            rows.append({"year": year, "equipment_type": name, "work": work, "unit_price": price})
    return Prices.build(rows)


def storable(cents: int, what: Message) -> int:
    if cents > MOST_CENTS:
        raise DataError(Message("too_costly.refusal", what=what, amount=from_cents(cents)))
    return cents
