"""The `repair-shop` study."""

from dataclasses import fields, replace
from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from krplan.studies.repair_shop import STATES, Shop, steady_state
from schemas.strict import Strict
from schemas.studies.repair_shop import UNITS_IN_A_YEAR, RepairShopFile
from schemas.study_result import Chart
from tasks.studies.model import Answer, Model, Offers, is_number
from tasks.studies.type_facts import TypeFacts

CHARTS = (
    Chart("study.by_capacity", "by_capacity", "plant_capacity", STATES, "study.items"),
    Chart("study.shop_states", "shop_states", "state", ("items",), "study.items", "bar"),
)
MOST_CAPACITIES = 20


def _offers(table: dict[str, Any], facts: TypeFacts) -> Offers:
    a_year = UNITS_IN_A_YEAR.get(str(table.get("time_unit")))
    if a_year is None:
        return {"items": len(facts.held)}
    by_reference = float(facts.reference["kr_duration_years"]) * a_year
    typed = table.get("plant_time", by_reference)
    times = list(typed.values()) if isinstance(typed, dict) else [typed]
    places = None
    if facts.repairs_a_year and all(map(is_number, times)):
        # Little's law: the places that give the contractors' yearly output.
        places = facts.repairs_a_year * sum(times) / a_year
    return {
        "items": len(facts.held),
        "failure_rate": facts.rates.get("failure_in_use", 0) / a_year or None,
        "plant_time": by_reference,
        "plant_capacity": places,
    }


def _answer(file: RepairShopFile) -> Answer:
    inputs = {field.name: getattr(file, field.name) for field in fields(Shop)}
    inputs |= {name: _total(inputs[name]) for name in ("plant_time", "workshop_time")}
    shop = Shop(**inputs)
    state = steady_state(shop)
    values = {
        "availability": state.probabilities[0],
        **{name: value for name, value in vars(state).items() if name != "probabilities"},
        "recovery_factor": shop.recovered_share,
        "time_unit": file.time_unit,
    }
    shares = state.probabilities
    states = pd.DataFrame({"state": STATES, "probability": shares, "items": shares * shop.items})
    return Answer(values, {"shop_states": states, "by_capacity": _by_capacity(shop)}, CHARTS)


def _total(time: float | Strict) -> float:
    return sum(dict(time).values()) if isinstance(time, Strict) else time


def _by_capacity(shop: Shop) -> pd.DataFrame:
    """The items in each state, for plants up to a little larger than can be kept busy."""
    busy = steady_state(replace(shop, plant_capacity=None)).restored_at_plant
    largest = ceil(1.25 * busy) + 1
    step = ceil(largest / MOST_CAPACITIES)
    capacities = range(step, largest + step, step)
    shares = [steady_state(replace(shop, plant_capacity=each)).probabilities for each in capacities]
    counts = shop.items * np.array(shares)
    return pd.DataFrame({"plant_capacity": capacities, **dict(zip(STATES, counts.T, strict=True))})


MODEL = Model(RepairShopFile, _offers, _answer)
