"""What one KR of each type costs in each year of the period."""

import numpy as np
import pandas as pd

from schemas.fleet import Fleet
from schemas.forecast import Prices
from schemas.vocabulary import WORKS
from tasks.forecasting.encoding import TypeFacts, spelled
from tasks.pricing import price_book


def price_list(fleet: Fleet, types: TypeFacts) -> pd.DataFrame:
    """By year and type."""
    years, rows = (
        np.repeat(fleet.period, len(types)),
        np.tile(np.arange(len(types)), len(fleet.period)),
    )
    return Prices.build(
        {
            "year": years,
            "equipment_type": spelled(types.names, rows),
            "work": spelled(WORKS, types.work(rows, years)),
            "unit_price": price_book(fleet).of_types(fleet.period).ravel(),
        }
    )
