"""`items.csv` as the proposal has it, so that one run tells one story."""

from dataclasses import replace

import numpy as np
import pandas as pd

from schemas.fleet import Fleet
from schemas.forecast import Forecast
from schemas.funding import Funding
from tasks.budget.carry_over import ITEM, left_join


def as_proposed(fleet: Fleet, forecast: Forecast, funding: Funding) -> Forecast:
    """Gives the chosen strategy's items their `basis`.

    `risk` forecasts counts, so when it is chosen an item is due if and when the need names it.
    The year in which its own probability reaches a half is kept as `median_year`.
    """
    items, strategy = forecast.items, fleet.settings.plan.strategy
    items = items.assign(median_year=items["due_year"].where(items["strategy"] == "risk"))
    need = funding.proposal.loc[funding.proposal["variant"] == "required"]
    own = items.loc[items["strategy"] == strategy, [*ITEM, "state"]]
    own = left_join(own, need[[*ITEM, "due_year", "basis"]])
    items.loc[own.index, "basis"] = own["basis"]
    if strategy == "risk":
        named = own["basis"].notna()
        moved = own[(named & (own["state"] != "backlog")) | (~named & (own["state"] == "due"))]
        due_year = moved["due_year"].astype("Int64")
        items.loc[moved.index, "due_year"] = due_year
        items.loc[moved.index, "state"] = np.where(due_year.notna(), "due", "later")
        works = forecast.prices.set_index(["equipment_type", "year"])["work"]
        when = pd.MultiIndex.from_frame(moved[["equipment_type", "due_year"]].dropna())
        items.loc[due_year.dropna().index, "work"] = works.reindex(when).to_numpy()
    return replace(forecast, items=items)
