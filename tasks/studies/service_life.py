"""The `service-life` study."""

from math import ceil, floor, isfinite
from typing import Any

import numpy as np
import pandas as pd

from krplan.arrays import Floats
from krplan.messages import Message
from krplan.studies import InfeasibleError
from krplan.studies.service_life import Costs, Wear, economic_life, running_cost, yearly_cost
from schemas.studies.service_life import ServiceLifeFile
from schemas.study_result import Chart
from tasks.studies.model import Answer, Model, Offers, Values
from tasks.studies.type_facts import TypeFacts

CHARTS = (
    Chart(
        "study.readiness_by_age",
        "readiness_by_age",
        "age",
        ("readiness", "mean_readiness", "readiness_without_repair"),
        "study.probability",
    ),
    Chart(
        "study.cost_by_age", "cost_by_age", "age", ("running_cost", "purchase_price"), "study.cost"
    ),
)
LONGEST_HORIZON = 100
MOST_TEETH = 100
# A tooth's lowest point is shown this long before the overhaul, in years.
JUST_BEFORE = 1e-3


def _offers(table: dict[str, Any], facts: TypeFacts) -> Offers:
    by_norm = None if "required_readiness" in table else float(facts.reference["norm_years"])
    return {
        "repair_interval": by_norm,
        "costs.purchase": facts.price("replacement_cost"),
        "costs.overhaul": facts.price("kr_cost"),
        "costs.inflation": facts.inflation,
    }


def _answer(file: ServiceLifeFile) -> Answer:
    wear = Wear(
        sudden_failure_rate=file.sudden_failure_rate,
        wear_rate=file.wear_rate,
        initial_readiness=file.initial_readiness,
    )
    costs = Costs(**file.costs.model_dump())
    required = file.required_readiness
    longest = None if required is None else wear.repair_interval(required)
    interval = file.repair_interval or longest
    assert interval is not None
    if longest is not None and interval > longest:
        raise InfeasibleError(
            Message(
                "study_run.interval_too_long",
                required=required,
                interval=interval,
                readiness=wear.readiness(interval),
                longest=floor(longest * 1000) / 1000,
            )
        )
    life = economic_life(wear, costs, interval)
    years = file.years or ceil(min(1.25 * life, LONGEST_HORIZON))
    figures = {
        "repair_interval": interval,
        "longest_interval": longest if file.repair_interval else None,
        "economic_life": life,
        "yearly_cost": yearly_cost(wear, costs, interval),
        "lowest_readiness": float(wear.readiness(interval)) if isfinite(interval) else None,
        "mean_readiness": float(wear.mean_readiness(life if isfinite(life) else years, interval)),
    }
    values: Values = {name: figure for name, figure in figures.items() if figure is not None}
    ages, whole_years = _ages(years, interval), np.arange(years + 1)
    readiness = {
        "age": ages,
        "readiness": wear.readiness(ages, interval),
        "mean_readiness": wear.mean_readiness(ages, interval),
        "readiness_without_repair": wear.readiness_without_repair(ages),
    }
    cost = {
        "age": whole_years,
        "running_cost": running_cost(whole_years, wear, costs, interval),
        "purchase_price": costs.purchase,
    }
    tables = {"readiness_by_age": pd.DataFrame(readiness), "cost_by_age": pd.DataFrame(cost)}
    return Answer(values, tables, CHARTS)


def _ages(years: int, interval: float) -> Floats:
    """Whole years, and both sides of each overhaul."""
    teeth = int(years // interval)
    overhauls = np.arange(1, teeth + 1 if teeth <= MOST_TEETH else 0) * interval
    # The product may round to just under the overhaul.
    after = np.where(
        overhauls % interval > interval / 2, np.nextafter(overhauls, np.inf), overhauls
    )
    before = overhauls - min(JUST_BEFORE, interval / 2)
    return np.unique(np.concatenate([np.arange(years + 1.0), before, after]))


MODEL = Model(ServiceLifeFile, _offers, _answer)
