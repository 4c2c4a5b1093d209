"""A project's studies in the annual flow, and what they have to say about its plan."""

from collections.abc import Iterator, Sequence
from math import ceil, floor

import pandas as pd

from krplan.messages import Message, joined
from schemas.findings import Finding
from schemas.fleet import Fleet
from schemas.forecast import Forecast, of_strategy
from schemas.source import Source
from schemas.study_result import INFEASIBLE, StudyResult
from tasks.studies.running import run_study
from tasks.studies.type_facts import TypeFacts

ITEMS_NAMED = 5


def run_studies(
    sources: Sequence[Source], fleet: Fleet, forecast: Forecast
) -> tuple[tuple[StudyResult, ...], list[Finding]]:
    """A bad file raises UsageError. A study without a solution gives a finding."""
    ordered = sorted(sources, key=lambda source: source.name)
    results = tuple(run_study(source, fleet) for source in ordered)
    return results, [*_infeasible(results, fleet), *_past_economic_life(results, fleet, forecast)]


def _infeasible(results: Sequence[StudyResult], fleet: Fleet) -> Iterator[Finding]:
    for result in results:
        if INFEASIBLE in result.values:
            message = Message(
                "study_run.infeasible", model=result.model, reason=result.values[INFEASIBLE]
            )
            yield from fleet.settings.gate.findings("study_infeasible", message, file=result.file)


def _past_economic_life(
    results: Sequence[StudyResult], fleet: Fleet, forecast: Forecast
) -> Iterator[Finding]:
    for equipment_type, (life, file) in _shortest_lives(results).items():
        repairs = _planned_repairs(equipment_type, fleet, forecast)
        late = repairs[repairs["year"] - repairs["commissioned_year"] > life]
        count = floor(late["expected"].sum() + 0.5)
        if not count:
            continue
        likeliest = late.groupby("item_id")["expected"].sum().nlargest(min(count, ITEMS_NAMED))
        message = Message(
            "study_run.past_economic_life",
            equipment_type=equipment_type,
            first=fleet.period[0],
            last=fleet.period[-1],
            count=count,
            life=life,
            examples=list(likeliest.index),
        )
        if pd.notna(TypeFacts(fleet, equipment_type).reference["replacement_cost"]):
            message = joined([message, Message("replacing.by_study", years=ceil(life))])
        yield from fleet.settings.gate.findings(
            "past_economic_life", message, file=file, value=equipment_type
        )


def _shortest_lives(results: Sequence[StudyResult]) -> dict[str, tuple[float, str]]:
    lives = sorted(
        (result.equipment_type, life, result.file)
        for result in results
        if result.equipment_type and isinstance(life := result.values.get("economic_life"), float)
    )
    shortest: dict[str, tuple[float, str]] = {}
    for equipment_type, life, file in lives:
        shortest.setdefault(equipment_type, (life, file))
    return shortest


def _planned_repairs(equipment_type: str, fleet: Fleet, forecast: Forecast) -> pd.DataFrame:
    """The expected KRs by item and year: V(t), and what waits from before the period."""
    plan, own = fleet.settings.plan, TypeFacts(fleet, equipment_type).own
    items = own(of_strategy(forecast.items, plan.strategy)).assign(expected=1.0)
    carried = items["state"].isin(["backlog", "overdue"] if plan.include_overdue else ["backlog"])
    waiting = items[carried].assign(year=fleet.period[0])
    if plan.strategy == "risk":
        due = own(forecast.chances)
    else:
        due = items[items["state"] == "due"].rename(columns={"due_year": "year"})
    columns = ["item_id", "year", "expected"]
    repairs = pd.concat([waiting[columns], due[columns]])
    prices = own(forecast.prices)
    repaired = repairs["year"].isin(prices.loc[prices["work"] != "none", "year"])
    return repairs[repaired].merge(own(fleet.held)[["item_id", "commissioned_year"]], on="item_id")
