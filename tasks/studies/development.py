"""The `development` study."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from krplan.messages import Message
from krplan.studies import InfeasibleError
from krplan.studies import development as model
from schemas.studies.development import (
    IN_SERVICE,
    ChainPart,
    DevelopmentFile,
    DurationsPart,
    FundingPart,
    GrowthPart,
    GrowthStage,
    WholeLifePart,
)
from schemas.study_result import Chart
from tasks.studies.model import Answer, Model, Offers, Values, part_of
from tasks.studies.type_facts import TypeFacts

POINTS_A_YEAR = 2


def _offers(table: dict[str, Any], facts: TypeFacts) -> Offers:
    return {"funding.inflation": facts.inflation} if "funding" in table else {}


def _answer(file: DevelopmentFile) -> Answer:
    answer = Answer()
    for key, work in _PARTS.items():
        if part := getattr(file, key):
            answer |= part_of(key, partial(work, part))
    if file.whole_life:
        # Where the funding has no solution, this part gives the same refusal.
        answer |= part_of("whole_life", partial(_whole_life, file, file.whole_life))
    return answer


def _solved_chain(part: ChainPart) -> model.Chain:
    place = {name: index for index, name in enumerate((*part.stages, IN_SERVICE))}
    moves = np.zeros((part.years, len(place), len(place)))
    for source, target, probability in part.moves():
        moves[:, place[source], place[target]] += probability
    staying = np.maximum(1 - moves.sum(axis=2, keepdims=True), 0) * np.eye(len(place))
    start = [*(stage.start for stage in part.stages.values()), part.in_service]
    return model.markov_chain(np.minimum(moves, 1) + staying, start, part.years)


def _chain(part: ChainPart) -> Answer:
    chain, states = _solved_chain(part), (*part.stages, IN_SERVICE)
    values: Values = {
        "in_service_probability": chain.probabilities[-1, -1],
        "mean_time_to_service": chain.mean_time,
        "mean_time_without_end": chain.mean_time_without_end,
    }
    if any(stage.to for stage in part.stages.values()):
        values["service_probability"] = chain.service_probability
    table = {"year": range(part.years + 1), **dict(zip(states, chain.probabilities.T, strict=True))}
    return Answer(
        values,
        {"stage_chain": pd.DataFrame(table)},
        (Chart("study.stage_chain", "stage_chain", "year", states, "study.probability"),),
    )


def _growth(part: GrowthPart) -> Answer:
    stages = part.stages.values()
    growth = model.Growth(
        part.initial_readiness, [stage.years for stage in stages], list(map(_pace, stages))
    )
    values: Values = {"final_readiness": float(growth.readiness(growth.ends[-1]))}
    if part.level:
        values["time_to_level"] = growth.time_to_level(part.level)
    if part.level and part.deadline:
        values["pace_for_deadline"] = model.pace_for_deadline(
            part.initial_readiness, part.level, part.deadline
        )
    table = _by_stage(list(part.stages), growth).assign(cost_share=growth.cost_shares)
    if any(stage.level for stage in stages):
        table["years_to_level"] = [
            growth.stage_time_to_level(index, stage.level) if stage.level else np.nan
            for index, stage in enumerate(stages)
        ]
    times = np.union1d(np.arange(0, growth.ends[-1], 1 / POINTS_A_YEAR), growth.ends.round(9))
    curve = pd.DataFrame({"time": times, "readiness": growth.readiness(times)})
    chart = Chart("study.growth_curve", "growth_curve", "time", ("readiness",), "study.readiness")
    return Answer(values, {"growth": table, "growth_curve": curve}, (chart,))


def _pace(stage: GrowthStage) -> float:
    return stage.pace or (stage.efficiency or 0) * (stage.spending_rate or 0)


def _solved_funding(part: FundingPart) -> model.Funding:
    stages = [model.FundingStage(name=name, **dict(stage)) for name, stage in part.stages.items()]
    return model.least_cost_funding(stages, part.initial_readiness, part.target, part.inflation)


def _funding(part: FundingPart) -> Answer:
    funding = _solved_funding(part)
    table = _by_stage(list(part.stages), funding.growth).assign(
        spending_rate=funding.cost / funding.growth.years, cost=funding.cost
    )
    chart = Chart("study.stage_funding", "stage_funding", "stage", ("cost",), "study.cost", "bar")
    return Answer({"least_cost": funding.cost.sum()}, {"stage_funding": table}, (chart,))


def _durations(part: DurationsPart) -> Answer:
    costs = list(part.costs.values())
    years = model.durations_from_costs(costs, part.total_years)
    table = pd.DataFrame({"stage": list(part.costs), "cost": costs, "years": years})
    chart = Chart("study.durations", "durations", "stage", ("years",), "study.years", "bar")
    return Answer({}, {"durations": table}, (chart,))


def _whole_life(file: DevelopmentFile, part: WholeLifePart) -> Answer:
    """Duration Σ τ and cost Σ C. After a chain these are means, and service may never come."""
    rows: list[tuple[str, float, float]] = []
    reached = 1.0
    if part.after == "funding" and file.funding:
        funding = _solved_funding(file.funding)
        rows += zip(file.funding.stages, funding.growth.years, funding.cost, strict=True)
    if part.after == "chain" and file.chain:
        chain = _solved_chain(file.chain)
        reached = chain.service_probability
        for (name, stage), years in zip(
            file.chain.stages.items(), chain.years_in_stage, strict=True
        ):
            if stage.is_final:
                continue
            if np.isinf(years):
                raise InfeasibleError(Message("study_run.endless_life", name=name))
            rows.append((name, years, years * (stage.spending_rate or 0)))
    rows += [
        (name, reached * each.years, reached * (each.cost + each.spending_rate * each.years))
        for name, each in part.stages.items()
    ]
    table = pd.DataFrame(rows, columns=["stage", "years", "cost"]).astype({"cost": float})
    total = table["cost"].sum()
    return Answer(
        {"whole_life_years": table["years"].sum(), "whole_life_cost": total},
        {"whole_life": table.assign(cost_share=table["cost"] / (total or 1))},
        (Chart("study.whole_life", "whole_life", "stage", ("cost",), "study.cost", "bar"),),
    )


def _by_stage(names: list[str], growth: model.Growth) -> pd.DataFrame:
    readiness = growth.readiness(growth.ends)
    return pd.DataFrame(
        {"stage": names, "years": growth.years, "pace": growth.pace, "readiness": readiness}
    )


_PARTS: dict[str, Any] = {
    "chain": _chain,
    "growth": _growth,
    "funding": _funding,
    "durations": _durations,
}
MODEL = Model(DevelopmentFile, _offers, _answer)
