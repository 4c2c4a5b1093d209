"""What other money would do to the fleet, and what money a goal would take.

The need of the plan's years stands as the proposal names it. The work is left to the money.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

import numpy as np
import pandas as pd

from krplan.money import times
from krplan.renewal.model import Spending
from krplan.renewal.questions import (
    Found,
    Goal,
    clearing_backlog,
    holding_backlog,
    keeping_serviceable,
    level_money,
)
from schemas.fleet import Fleet
from schemas.outlook import LevelMoney, OutlookSensitivity
from schemas.vocabulary import proposed
from tasks.outlook import tables
from tasks.outlook.prospect import Prospect

_SHARES = [Decimal(share) for share in ("0.75", "0.9", "1", "1.1", "1.25")]


@dataclass(frozen=True)
class Question:
    """`goal` is one of `GOALS`, and `target` its years or share."""

    goal: str
    target: float | None = None

    def asked_of(self, prospect: Prospect) -> Goal:
        if self.target is None:
            return holding_backlog(prospect.model)
        if self.goal == "clear":
            return clearing_backlog(int(self.target))
        return keeping_serviceable(self.target)


def level_money_search(fleet: Fleet, prospect: Prospect, question: Question) -> Callable[[], Found]:
    """It holds nothing of the fleet's items, so another process can take it cheaply."""
    goal, one_budget = question.asked_of(prospect), fleet.settings.outlook.one_budget
    return partial(level_money, prospect.model, goal, prospect.need, pays_purchases=one_budget)


def level_money_table(
    fleet: Fleet, prospect: Prospect, answers: Mapping[Question, Found]
) -> pd.DataFrame:
    rows = []
    for question, answer in answers.items():
        course = tables.totals(tables.by_type(prospect.model, answer.projection), fleet.horizon)
        rows.append(
            vars(question)
            | {
                "money": None if answer.money is None else round(answer.money),
                "most_waiting": course["waiting"].max(),
                "last_waiting": course["waiting"].iloc[-1],
                "least_serviceable_share": course["serviceable_share"].min(),
            }
        )
    return LevelMoney.build(pd.DataFrame(rows, dtype=object))


def with_budget(fleet: Fleet, prospect: Prospect, budget: Sequence[int]) -> pd.DataFrame:
    """The yearly totals under these cents by year."""
    spending = Spending(np.array(budget, float), pays_purchases=fleet.settings.outlook.one_budget)
    columns = tables.by_type(prospect.model, prospect.with_money(spending))
    return tables.totals(columns, fleet.horizon).assign(budget=list(budget))


def money_of(fleet: Fleet, totals: pd.DataFrame) -> list[int]:
    """A variant's budget by year, or else what it spends. `totals` are its own."""
    spent = totals["kr_cost"] + totals["purchase_cost"] * fleet.settings.outlook.one_budget
    return totals["budget"].fillna(spent).tolist()


def sensitivity_table(fleet: Fleet, prospect: Prospect, totals: pd.DataFrame) -> pd.DataFrame:
    """Of the proposed variant. More than `required` spends would change nothing."""
    variant = proposed(fleet.settings.budgets)
    own = totals[totals["variant"] == variant]
    money = money_of(fleet, own)
    courses = [
        (
            own.assign(budget=money)
            if share == 1
            else with_budget(fleet, prospect, [times(amount, share) for amount in money])
        ).assign(variant=variant, share=float(share))
        for share in _SHARES
        if share <= 1 or variant != "required"
    ]
    return OutlookSensitivity.build(pd.concat(courses))
