"""reference/decisions: what the planner's word does to the need, and what comes of it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from krplan.funding.decisions import Fix
from krplan.messages import Message, joined
from schemas.findings import Finding
from schemas.fleet import Fleet
from schemas.funding import FULFILLED, DecisionOutcomes, Funding
from tasks.budget.carry_over import ITEM, left_join
from tasks.budget.demand import Demand
from tasks.budget.replacing import Retirements
from tasks.budget.variants import Variant
from tasks.grouping import grouped


class Decisions:
    """`free` is the need for KR without them, and `demand` with them: the same if all are closed.

    They change no other item's place in it. A KR that is fixed overrules an item's retirement.
    """

    def __init__(self, fleet: Fleet, named: Demand, retirements: Retirements) -> None:
        self.free, self._first = retirements.without(named), fleet.period[0]
        self._kinds = {each.name: at for at, each in enumerate(named.types)}
        held = named.items[[*ITEM, "began"]].reset_index(names="row")
        rows = left_join(fleet.reference.decisions, held)
        self._all = list(rows.itertuples())
        # A quote alone changes a price, and not the need.
        open_ones = [e for e in self._all if self._closed(e) is None and e.action != "quote"]
        self.open = rows.loc[[each.Index for each in open_ones]].astype({"row": "int64"})
        self.fixed = self.open.loc[self.open["action"] == "fix", "row"].tolist()
        # The items that get no KR, whatever the forecast expects of them.
        self.excluded = sorted({*self.open["row"], *retirements.spared} - set(self.fixed))
        self.demand = self.free
        if open_ones:
            self.demand = retirements.without(self._applied(named, open_ones), self.fixed)
        self._fixes = {}
        for each in open_ones:
            if each.action == "fix" and (place := self._place(self.demand, each)):
                year = min(each.year - self._first, len(named.period))
                self._fixes[each.Index] = Fix(*place, int(year))

    def __len__(self) -> int:
        return len(self._all)

    @property
    def fixes(self) -> list[Fix]:
        return list(self._fixes.values())

    def outcomes(self, variants: list[Variant], free: list[Variant]) -> pd.DataFrame:
        rows = []
        for variant, optimum in zip(variants, free, strict=False):
            for each in self._all:
                fix = self._fixes.get(each.Index)
                unmet = variant.plan.unmet.get(fix) if fix else None
                rows.append(
                    {
                        "variant": variant.name,
                        **{name: getattr(each, name) for name in (*ITEM, "action", "reason")},
                        "decided_year": each.year if each.action in ("fix", "replace") else None,
                        "outcome": self._closed(each) or unmet or "met",
                        "year": self._start(self.demand, variant, each),
                        "free_year": self._start(self.free, optimum, each),
                        "free_due_year": self._free_due_year(each),
                    }
                )
        return DecisionOutcomes.build(pd.DataFrame(rows, dtype=object))

    def _closed(self, decision: Any) -> str | None:
        """The outcome of one that no plan for this period can act on."""
        if pd.isna(decision.row):
            return "not_held"
        if decision.action == "replace" and decision.year < self._first:
            return "past"
        if (
            decision.action in ("fix", "quote")
            and pd.notna(decision.year)
            and decision.year < self._first
        ):
            return "done" if self._first + decision.began >= decision.year else "past"
        return None

    def _applied(self, free: Demand, decisions: list[Any]) -> Demand:
        types = list(free.types)
        for at, own in grouped(decisions, lambda each: self._kinds[each.equipment_type]).items():
            due = dict(zip(types[at].rows.tolist(), types[at].need.due.tolist(), strict=True))
            for each in own:
                if each.action in ("exclude", "replace"):
                    due.pop(int(each.row), None)
                elif each.year in free.period:
                    due.setdefault(int(each.row), each.year - self._first)
            rows, years = np.array(list(due.items()), dtype=np.int64).reshape(-1, 2).T
            types[at] = types[at].of_rows(free.items, rows, years)
        decided = free.items.index.isin([each.row for each in decisions])
        items = free.items.assign(basis=free.items["basis"].mask(decided, "decided"))
        return replace(free, items=items, types=types)

    def _place(self, demand: Demand, decision: Any) -> tuple[int, int] | None:
        """Its item's type and number in the need."""
        if pd.isna(decision.row):
            return None
        at = self._kinds[decision.equipment_type]
        found = np.flatnonzero(demand.types[at].rows == decision.row)
        return (at, int(found[0])) if len(found) else None

    def _free_due_year(self, decision: Any) -> int | None:
        place = self._place(self.free, decision)
        return place and self._first + int(self.free.types[place[0]].need.due[place[1]])

    def _start(self, demand: Demand, variant: Variant, decision: Any) -> int | None:
        if place := self._place(demand, decision):
            year = self._first + int(variant.schedule.starts[place[0]][place[1]])
            return year if year in demand.period else None
        return None


def decision_findings(fleet: Fleet, funding: Funding) -> Iterator[Finding]:
    outcomes = funding.decision_outcomes
    unmet = outcomes[~outcomes["outcome"].isin(FULFILLED)]
    strangers = unmet.loc[unmet["outcome"] == "not_held", ITEM].drop_duplicates()
    hints = _likely_meant(fleet, strangers) if len(strangers) else {}
    for (kind, item, outcome), rows in unmet.groupby([*ITEM, "outcome"], sort=False):
        remedy = joined([hints.get((kind, item), ""), Message("plan_finding.change_decision")])
        yield from fleet.settings.gate.findings(
            "decision_unmet",
            column="item_id",
            value=f"{kind} {item}",
            message=Message(
                "plan_finding.decision_unmet",
                name=kind,
                item_id=item,
                variants=list(rows["variant"]),
                cause=Message(f"decision_obstacle.{outcome}"),
                remedy=remedy,
            ),
        )


def _likely_meant(fleet: Fleet, strangers: pd.DataFrame) -> dict[tuple[object, object], str]:
    """Each one's only held item whose id differs at most in case, punctuation and leading zeros."""
    held, wanted = (
        fleet.held[ITEM].assign(key=_bare(fleet.held["item_id"])),
        _bare(strangers["item_id"]),
    )
    held = held[held["key"].isin(wanted)]
    hints: dict[tuple[object, object], str] = {}
    for (kind, item), key in zip(strangers.itertuples(index=False), wanted, strict=True):
        alike = held[held["key"] == key]
        if (own := alike["equipment_type"] == kind).any():
            alike = alike[own]
        if len(alike) == 1:
            name, item_id = alike[ITEM].iloc[0]
            hints[kind, item] = Message("plan_finding.likely_meant", name=name, item_id=item_id)
    return hints


def _bare(ids: pd.Series) -> pd.Series:
    ids = ids.str.casefold().str.replace(r"(^|\D)0+", r"\1", regex=True)
    return ids.str.replace(r"[\s./_-]", "", regex=True)
