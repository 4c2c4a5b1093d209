"""The `fleet-states` study."""

from dataclasses import replace
from typing import Any

import pandas as pd

from krplan.errors import UsageError
from krplan.messages import Message
from krplan.studies.fleet_programme import Targets, cheapest_programme
from krplan.studies.fleet_states import STATES, Capability, Costs, Course, Rates, project
from schemas.studies.fleet_states import FleetStatesFile
from schemas.study_result import Chart
from tasks.studies.model import Answer, Model, Offers, is_number, naming, part_of
from tasks.studies.type_facts import TypeFacts

COEFFICIENTS = ("serviceability", "readiness", "capability")
# A column of the tables for each flow that costs money.
WORKS = {
    "purchases": "purchases",
    "repairs": "repair",
    "modernisations": "modernisation",
    "write_offs": "write_off",
}


def _offers(table: dict[str, Any], facts: TypeFacts) -> Offers:
    rates, planned = facts.rates, facts.planned_purchases_a_year
    offers = {
        **_serviceable(table.get("start"), facts.in_service),
        "start.faulty": len(facts.held) - facts.in_service,
        # The reports do not tell stored items from active ones.
        "rates.failure_in_storage": rates.get("failure_in_use"),
        "rates.failure_in_use": rates.get("failure_in_use"),
        "rates.repair": rates.get("repair"),
        "rates.write_off": rates.get("write_off"),
        "rates.purchases": facts.purchases_a_year if planned is None else planned,
        "costs.repair": facts.price("kr_cost"),
        "costs.modernisation": facts.price("modernisation_cost"),
        "costs.purchase": facts.price("replacement_cost"),
        "costs.inflation": facts.inflation,
    }
    if "years" not in table:
        offers["years"] = len(facts.fleet.horizon)
    if "programme" in table:
        offers["programme.size"] = facts.authorised or len(facts.held) or None
        offers["programme.max_repairs"] = facts.repairs_a_year
    return offers


def _serviceable(start: Any, in_service: int) -> Offers:
    """Items in service are active, except for as many as the file says are stored."""
    typed = start if isinstance(start, dict) else {}
    given, rest = ("active", "stored") if "active" in typed else ("stored", "active")
    count = typed.get(given, 0)
    if not is_number(count):
        return {}
    if count > in_service and rest not in typed:
        raise UsageError(
            Message(
                "study_run.more_than_in_service",
                given=given,
                count=count,
                in_service=in_service,
                rest=rest,
            )
        )
    return {f"start.{rest}": max(in_service - count, 0)}


def _answer(file: FleetStatesFile) -> Answer:
    start, rates = [getattr(file.start, state) for state in STATES], Rates(**dict(file.rates))
    costs, standard = Costs(**dict(file.costs)), file.capability.standard
    with naming("capability"):
        worth = Capability(**{kind: value or standard for kind, value in file.capability})

    def projection() -> Answer:
        return _described("projection", project(start, rates, file.years), worth, costs)

    def programme() -> Answer:
        assert file.programme is not None
        asked = dict(file.programme)
        objective = asked.pop("objective")
        targets = Targets(**asked)
        course = cheapest_programme(start, rates, file.years, costs, worth, targets, objective)
        answer = _described("programme", course, worth, costs) | _totals(course)
        if objective == "total":
            return answer
        works = course.one_off_cost(replace(costs, disposal=0)).sum()
        return answer | Answer({"programme_works_cost": works})

    answer = part_of("rates", projection)
    return answer | part_of("programme", programme) if file.programme else answer


def _described(name: str, course: Course, worth: Capability, costs: Costs) -> Answer:
    numbers = pd.DataFrame(
        {
            "year": range(len(course.stocks)),
            **dict(zip(STATES, course.stocks.T, strict=True)),
            "held": course.held,
            "serviceability": course.serviceability,
            "readiness": course.readiness,
            "capability": course.capability(worth),
        }
    )
    upkeep, one_off = course.upkeep_cost(costs), course.one_off_cost(costs)
    work = pd.DataFrame(
        {
            "year": range(1, len(course.stocks)),
            **{column: course.flows[flow] for column, flow in WORKS.items()},
            "upkeep_cost": upkeep,
            "one_off_cost": one_off,
            "cost": upkeep + one_off,
        }
    )
    values = {f"{name}_{column}": numbers[column].iloc[-1] for column in ("held", *COEFFICIENTS)}
    values[f"{name}_cost"] = work["cost"].sum()
    if name == "projection":
        values = {"all_items": course.stocks[-1].sum()} | values
        main = Chart("study.projection", name, "year", STATES, "study.items")
    else:
        main = Chart(
            "study.programme_work", f"{name}_work", "year", tuple(WORKS)[:3], "study.items", "bar"
        )
    coefficients = Chart(f"study.{name}_coefficients", name, "year", COEFFICIENTS, "study.ratio")
    return Answer(values, {name: numbers, f"{name}_work": work}, (main, coefficients))


def _totals(course: Course) -> Answer:
    controls = list(WORKS.items())[:3]
    return Answer({f"programme_{name}": course.flows[flow].sum() for name, flow in controls})


MODEL = Model(FleetStatesFile, _offers, _answer)
