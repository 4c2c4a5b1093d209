"""`items.csv` as the proposal has it, so that one run tells one story."""

from dataclasses import replace

import numpy as np
import pandas as pd

from schemas.fleet import Fleet
from schemas.forecast import Forecast
from schemas.funding import Funding
from tasks.budget.carry_over import ITEM, left_join
from tasks.forecasting.encoding import spelled


def as_proposed(fleet: Fleet, forecast: Forecast, funding: Funding) -> Forecast:
    """Gives the chosen strategy's items their `basis`.

    `risk` forecasts counts, so when it is chosen an item is due if and when the need names it.
    The year in which its own probability reaches a half is kept as `median_year`.
    """
    items, strategy = forecast.items, fleet.settings.plan.strategy
    need = funding.proposal[funding.proposal["variant"] == "required"]
    need = need[[*ITEM, "due_year", "basis", "work"]]
    own = left_join(items[[*ITEM, "state"]][items["strategy"] == strategy], need)
    items = items.assign(
        median_year=items["due_year"].where(items["strategy"] == "risk"), basis=own["basis"]
    )
    if strategy == "risk":
        named = own["basis"].notna()
        moved = own[(named & (own["state"] != "backlog")) | (~named & (own["state"] == "due"))]
        due_year = moved["due_year"].astype("Int64")
        items.loc[moved.index, "due_year"] = due_year
        state = spelled(("later", "due"), due_year.notna().to_numpy(np.int64))
        works = forecast.prices.set_index(["equipment_type", "year"])["work"]
        when = moved[["equipment_type", "due_year"]].dropna()
        work = works.reindex(pd.MultiIndex.from_frame(when))
        items["state"] = _replaced(items["state"], moved.index, state)
        items["work"] = _replaced(items["work"], when.index, work)
    replaced = own.loc[own["work"] == "replace", "work"]
    items["work"] = _replaced(items["work"], replaced.index, replaced)
    return replace(forecast, items=items)


def _replaced(column: pd.Series, labels: pd.Index, cells: pd.Series) -> pd.Series:
    """Assigning to part of a text column would make a Python object of each cell."""
    source = np.arange(len(column))
    source[column.index.get_indexer(labels)] = len(column) + np.arange(len(cells))
    return pd.concat([column, cells], ignore_index=True).take(source).set_axis(column.index)
