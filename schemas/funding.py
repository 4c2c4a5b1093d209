"""The review of the past period, and the funding variants."""

from dataclasses import dataclass, field

import pandas as pd
import pandera.pandas as pa

from schemas.pricing import CostDifference
from schemas.table import Table, Whole, blank_allowed, money
from schemas.vocabulary import WORKS

# Why an item is in the need. The first that holds is given.
BASES = ("decided", "waiting", "carried", "forecast")
# The outcomes of a decision that need no attention.
FULFILLED = ("met", "done")


class Holdings(Table):
    """Items of each type in the latest reports. `new` is ten years old or less."""

    equipment_type: str
    held: int
    authorised: Whole = blank_allowed()
    modern: int
    new: int
    serviceable: int


class PastWork(Table):
    """A past year: the earlier plan against what was done.

    A blank type holds the spending that is not given by type, so a year's rows add up.
    `repaired` counts every KR; `modernised` counts those of them that came with modernisation.
    """

    year: int
    equipment_type: str = blank_allowed()
    planned: Whole = blank_allowed()
    planned_cost: Whole = money(nullable=True)
    repaired: int
    modernised: int
    spent: Whole = money(nullable=True)
    # The plan that `planned` is from, and its `HandedIn.status`.
    plan_run_no: Whole = blank_allowed()
    plan_status: str = blank_allowed()


class Proposal(Table):
    """`reason` is English; `reason_key` is its catalogue key. Both are blank for work on time."""

    variant: str
    unit_id: str
    item_id: str
    equipment_type: str
    due_year: int
    year: Whole = blank_allowed()
    work: str = pa.Field(isin=WORKS)
    contractor: str = blank_allowed()
    cost: Whole = money(nullable=True)
    reason: str = blank_allowed()
    reason_key: str = blank_allowed()
    basis: str = blank_allowed(isin=BASES)
    # That the item needs KR within the period, by `risk` whatever the strategy.
    probability: float = blank_allowed()
    # Of the item's KR in its due year, funded or not, before any contractor's factor.
    price: Whole = money(nullable=True)
    # Where `work` is `replace`: the new item's price. It stands beside the KRs, so `cost` is 0.
    purchase_cost: Whole = money(nullable=True)
    # The year of the report that stands in, where the unit is late.
    stand_in_from: Whole = blank_allowed()


class Variants(Table):
    """`status` is `optimal`, `near_optimal`, `time_limit` or `infeasible`.

    `note` is English. `tasks.budget.variant_note` gives it in any language from `note_keys` and
    `note_subjects`, a JSON list with the types and years that each key is about.
    """

    variant: str
    status: str
    gap: float = blank_allowed()
    need: int
    done: int
    unfunded: int
    weighted_wait: float
    cost: int = money()
    chance_suffices: float = blank_allowed()
    note: str = blank_allowed()
    note_keys: str = blank_allowed()
    note_subjects: str = blank_allowed()
    backlog_wait: float = blank_allowed()
    # The queue left to the next period, at the last year's unit prices.
    handed_on: Whole = blank_allowed()
    handed_on_cost: Whole = money(nullable=True)
    # The same variant without the planner's decisions.
    free_cost: Whole = money(nullable=True)
    free_done: Whole = blank_allowed()
    free_weighted_wait: float = blank_allowed()
    # The sums of the proposal's `price`.
    need_worth: Whole = money(nullable=True)
    unfunded_worth: Whole = money(nullable=True)


class VariantYears(Table):
    variant: str
    year: int
    budget: Whole = money(nullable=True)
    cost: int = money()
    done: int
    waiting: int
    serviceable_share: float = blank_allowed()
    chance_suffices: float = blank_allowed()


class Sensitivity(Table):
    """What `share` times the yearly money of `variant` buys over the period."""

    variant: str
    share: float
    budget: int = money()
    cost: int = money()
    done: int
    unfunded: int
    weighted_wait: float
    gap: float = blank_allowed()
    backlog_wait: float = blank_allowed()


class DecisionOutcomes(Table):
    """`year` is the item's start in the variant, and `free_year` its start without decisions."""

    variant: str
    equipment_type: str
    item_id: str
    action: str
    decided_year: Whole = blank_allowed()
    reason: str
    outcome: str
    year: Whole = blank_allowed()
    free_year: Whole = blank_allowed()
    # When it would be due without them. Blank if it would not be in the need.
    free_due_year: Whole = blank_allowed()


class CrowdedPlatoons(Table):
    """A year in which a platoon's items of a type in KR and awaiting it together exceed one."""

    variant: str
    unit_id: str
    platoon: str
    equipment_type: str
    year: int
    in_kr: int
    awaiting: int


class SufficientMoney(Table):
    """With each year's `money`, all that is due by `year` is paid for with `probability`."""

    probability: float
    year: int
    money: int = money()


@dataclass(frozen=True)
class Review:
    holdings: pd.DataFrame
    past_work: pd.DataFrame
    cost_difference: pd.DataFrame = field(default_factory=CostDifference.build)


@dataclass(frozen=True)
class Funding:
    proposal: pd.DataFrame
    variants: pd.DataFrame
    variant_years: pd.DataFrame
    sensitivity: pd.DataFrame
    decision_outcomes: pd.DataFrame
    crowded_platoons: pd.DataFrame
    sufficient_money: pd.DataFrame
