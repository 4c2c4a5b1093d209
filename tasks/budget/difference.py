"""Why a past year's spending was not that of its plan: volume, mix and price."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
import pandas as pd

from krplan.money import times
from schemas.fleet import Fleet
from schemas.pricing import CostDifference
from schemas.table import records
from tasks.pricing import price_book
from tasks.pricing.inflation import rise
from tasks.pricing.invoices import is_modernised
from tasks.pricing.spending import yearly_spending


def cost_difference(fleet: Fleet, past_work: pd.DataFrame) -> pd.DataFrame:
    """For each year that had a plan, and whose spending is known in full.

    `volume` is the KRs more or fewer, at the plan's mean price. `mix` is what doing other types
    than planned adds, at the plan's price for each. `price` is the rest.
    """
    return CostDifference.build(_rows(fleet, past_work[past_work["planned_cost"].notna()]))


def _rows(fleet: Fleet, planned: pd.DataFrame) -> Iterator[dict[str, int]]:
    for year, spent in (yearly_spending(fleet) if len(planned) else pd.Series()).items():
        if types := records(planned[planned["year"] == year]):
            count, cost, done = (
                sum(each[name] for each in types)
                for name in ("planned", "planned_cost", "repaired")
            )
            as_done = sum(_at_planned_price(fleet, each) for each in types)
            same_mix = times(cost, Fraction(done, count)) if count else as_done
            yield {
                "year": types[0]["year"],
                "planned_cost": cost,
                "spent": spent,
                "volume": same_mix - cost,
                "mix": as_done - same_mix,
                "price": spent - as_done,
            }


def _at_planned_price(fleet: Fleet, kind: dict[str, int]) -> int:
    """The type's KRs done. Unplanned ones count at what they cost, or else at today's price."""
    if kind["planned"]:
        return times(kind["planned_cost"], Fraction(kind["repaired"], kind["planned"]))
    if not kind["repaired"] or kind["spent"] is not None:
        return kind["spent"] if kind["repaired"] else 0
    book, year = price_book(fleet), kind["year"]
    row = np.array(fleet.reference.type_names.index(str(kind["equipment_type"])))
    price = int(book.base[is_modernised(fleet, row, np.array(year)), row])
    return round(kind["repaired"] * price * rise(fleet, book.base_year, year))
