"""What links a plan to the one that was handed in before it."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

import pandas as pd
import pandera.pandas as pa

from schemas.table import Table, Whole, blank_allowed, money

CHANGES = ("kept", "moved", "done", "dropped", "added")


@dataclass(frozen=True)
class Approval:
    run_no: int
    variant: str
    # The login that recorded it.
    by: str
    at: datetime
    # The hash of the approved plan's record in the audit trail.
    plan_hash: str
    # Who approved it and by what resolution, where they were named.
    approver: str | None = None
    resolution: str | None = None


@dataclass(frozen=True)
class HandedIn:
    """The plan that counts for a report year. `late` if made after the next reports arrived."""

    run_no: int
    run_id: str
    report_year: int
    period: range
    strategy: str
    variant: str
    approval: Approval | None = None
    late: bool = False
    currency: str | None = None

    @property
    def status(self) -> Literal["approved", "stand_in", "late_stand_in"]:
        return "approved" if self.approval else "late_stand_in" if self.late else "stand_in"


class EarlierNeed(Table):
    """Rows of an earlier proposal. `life_start_year` is that of the life which was to end in KR."""

    equipment_type: str
    item_id: str
    unit_id: str
    report_year: int
    life_start_year: Whole = blank_allowed()
    basis: str = blank_allowed()
    due_year: int
    year: Whole = blank_allowed()
    cost: Whole = money(nullable=True)


@dataclass(frozen=True)
class Earlier:
    """The plan of an earlier year that this one follows, and the one that it is compared with.

    They differ once a plan from the present reports is approved. `carried` also has the items of
    older plans that the followed one could not see, because their unit did not report, and those
    that a decision kept out of its need, with the basis `excluded`.
    """

    followed: HandedIn | None = None
    carried: pd.DataFrame = field(default_factory=EarlierNeed.build)
    compared: HandedIn | None = None
    compared_need: pd.DataFrame = field(default_factory=EarlierNeed.build)


class Changes(Table):
    """An item's place in the earlier plan (`was_…`) and in this one. A blank year is unfunded."""

    variant: str
    unit_id: str
    item_id: str
    equipment_type: str
    change: str = pa.Field(isin=CHANGES)
    was_due_year: Whole = blank_allowed()
    was_year: Whole = blank_allowed()
    was_cost: Whole = money(nullable=True)
    due_year: Whole = blank_allowed()
    year: Whole = blank_allowed()
    cost: Whole = money(nullable=True)
    reason: str = blank_allowed()
    reason_key: str = blank_allowed()


class ChangeYears(Table):
    """From a year's money in the earlier plan to this one's: `was_cost` and the five add up."""

    variant: str
    year: int
    was_cost: int = money()
    kept: int = money()
    moved: int = money()
    done: int = money()
    dropped: int = money()
    added: int = money()
    cost: int = money()


@dataclass(frozen=True)
class Rolling:
    """Both tables are empty for a first plan."""

    changes: pd.DataFrame = field(default_factory=Changes.build)
    change_years: pd.DataFrame = field(default_factory=ChangeYears.build)
