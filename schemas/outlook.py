"""The long-term outlook. Counts are expected values, and money is in each year's prices."""

from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple, Self

import pandas as pd
import pandera.pandas as pa

from krplan.errors import UsageError
from krplan.messages import Message
from schemas.settings import Settings
from schemas.table import Table, Whole, blank_allowed, money

LONGEST_OUTLOOK = 40
GOALS = ("hold", "clear", "serviceable")
# What a plan is compared in with the outlook before it.
MEASURES = ("held", "kr_due", "kr_done", "waiting", "kr_cost", "purchase_cost", "budget")
_RANGES = {
    **dict.fromkeys(("years", "clear_in", "cut_years"), ("years", 1, LONGEST_OUTLOOK)),
    **dict.fromkeys(("serviceable", "cut"), ("share", 0, 1)),
    "budget": ("money", 0, 10**14),
    "share": ("multiple", 0, 10),
}


class _Figures(Table):
    """Stocks are those of the year's end, and

    held    = last year's − retired + replaced + delivered
    waiting = last year's + kr_due − kr_done − left_queue
    """

    held: float
    kr_due: float
    kr_done: float
    waiting: float
    retired: float
    replaced: float
    delivered: float
    kr_cost: int = money()
    purchase_cost: int = money()
    waiting_cost: int = money()
    mean_age: float = blank_allowed()
    serviceable_share: float = blank_allowed()
    left_queue: float
    # Of `retired`, those that went in place of a KR, which is then not in `kr_due`.
    retired_early: float
    # Of `kr_due` in the plan's years, those that the proposal does not name.
    kr_further: float
    # New items that wait for money, where one budget pays for them too.
    unbought: float


class _ByYear(Table):
    variant: str
    year: int


class _ByType(_ByYear):
    equipment_type: str


class OutlookRows(_Figures, _ByType):
    """The last base's columns come first."""


class OutlookTotals(_Figures, _ByYear):
    """The bounds are of 90% intervals, which only `risk` gives."""

    budget: Whole = money(nullable=True)
    kr_due_low: Whole = blank_allowed()
    kr_due_high: Whole = blank_allowed()
    waiting_low: Whole = blank_allowed()
    waiting_high: Whole = blank_allowed()
    kr_cost_low: Whole = money(nullable=True)
    kr_cost_high: Whole = money(nullable=True)
    waiting_cost_low: Whole = money(nullable=True)
    waiting_cost_high: Whole = money(nullable=True)
    serviceable_share_low: float = blank_allowed()
    serviceable_share_high: float = blank_allowed()


class OutlookSensitivity(Table):
    """The fleet with `share` times the money of `variant` in every year."""

    variant: str
    share: float
    year: int
    budget: int = money()
    kr_done: float
    waiting: float
    kr_cost: int = money()
    purchase_cost: int = money()
    waiting_cost: int = money()
    serviceable_share: float = blank_allowed()


class LevelMoney(Table):
    """The least yearly `money` that meets a goal, at the first year's prices. Blank if none does.

    `target` is the goal's years or share. The rest is what that money gives, or else any amount.
    """

    goal: str = pa.Field(isin=GOALS)
    target: float = blank_allowed()
    money: Whole = money(nullable=True)
    most_waiting: float
    last_waiting: float
    least_serviceable_share: float = blank_allowed()


class Replacement(Table):
    """A row for each type that has a `replacement_cost`, at the first year's prices.

    The yearly costs are one item's equivalent annual costs, and `yearly_saving` is their
    difference for all that are `held`. `replace_from_age` is blank where a KR always pays.
    """

    equipment_type: str
    replace_from_age: Whole = blank_allowed()
    yearly_cost: int = money()
    yearly_cost_overhauling: int = money()
    held: int
    yearly_saving: int = money()
    service_life_years: Whole = blank_allowed()
    kr_price: int = money()
    new_price: int = money()
    discount_rate: float


class Course(Table):
    """A figure of the outlook that was handed in (`was`), beside today's.

    Today's is `reported` for a year that is over. Money is in whole units of the currency.
    Where it is `off_course`, `equipment_type` is the one that has moved the most.
    """

    variant: str
    year: int
    measure: str = pa.Field(isin=MEASURES)
    was: float
    was_low: float = blank_allowed()
    was_high: float = blank_allowed()
    now: float
    reported: bool
    off_course: bool
    equipment_type: str = blank_allowed()


@dataclass(frozen=True)
class Outlook:
    outlook: pd.DataFrame = field(default_factory=OutlookRows.build)
    outlook_totals: pd.DataFrame = field(default_factory=OutlookTotals.build)
    outlook_sensitivity: pd.DataFrame = field(default_factory=OutlookSensitivity.build)
    level_money: pd.DataFrame = field(default_factory=LevelMoney.build)
    replacement: pd.DataFrame = field(default_factory=Replacement.build)
    course: pd.DataFrame = field(default_factory=Course.build)


@dataclass(frozen=True)
class Asked:
    """Questions about the outlook, as `Project.outlook` takes them."""

    years: int | None
    budget: Decimal | None
    share: Decimal | None
    clear_in: int | None
    serviceable: Decimal | None
    cut: Decimal | None
    cut_years: int

    @classmethod
    def checked(cls, **given: Any) -> Self:
        asked = {name for name, value in given.items() if value is not None} | {"cut_years"}
        given |= {name: cls.valid(name, given[name]) for name in sorted(asked)}
        return cls(**given)

    @staticmethod
    def valid(name: str, value: Any) -> int | Decimal:
        kind, least, most = _RANGES[name]
        is_number = isinstance(value, Real | Decimal) and not isinstance(value, bool)
        if not (is_number and least <= float(value) <= most) or (kind == "years" and value % 1):
            what = Message(f"outlook_asked.{name}")
            raise UsageError(Message(f"outlook_asked.bad_{kind}", what=what, value=value))
        return int(value) if kind == "years" else Decimal(str(value))

    def applied_to(self, settings: Settings) -> Settings:
        """The outlook is at least as long as the question about its backlog."""
        years = max(self.years or settings.outlook.years, self.clear_in or 1)
        outlook = settings.outlook.model_copy(update={"years": years})
        return settings.model_copy(update={"outlook": outlook})


class CutEffects(NamedTuple):
    """What a cut has done by the last year. Amounts are cents at the first year's prices."""

    withheld: int
    saved: int
    backlog: int
    years_waited: float
    least_serviceable_share: float
    least_serviceable_share_uncut: float

    def in_units(self) -> dict[str, float]:
        money = {name: getattr(self, name) / 100 for name in self._fields[:3]}
        return self._asdict() | money
