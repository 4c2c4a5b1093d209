"""A decision stays with its item, even where another item takes the name in its row."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from krplan.messages import Message
from schemas.findings import Finding
from schemas.fleet import Fleet
from schemas.table import records
from tasks.identity.plans import ITEM, PresentNames, as_typed_today
from warehouse import identity
from warehouse.connection import Warehouse
from warehouse.trail import Entry

Name = tuple[str, str]


class _Subject(NamedTuple):
    """The item to which a decision was first applied, and the plan that did so."""

    name: Name
    plan: Entry


class Meant(NamedTuple):
    """By the decision's row: its item's present name, and its subject if a plan has applied it."""

    names: list[Name]
    subjects: dict[int, _Subject]
    # By name, for the held items that the decisions may be about.
    commissioned: dict[Name, int]


def items_meant(warehouse: Warehouse, runs: Sequence[Entry], fleet: Fleet) -> Meant:
    decisions = fleet.reference.decisions
    typed, subjects = names_in(decisions), _subjects(warehouse, runs, fleet)
    wanted = {item_id for _, item_id in (*typed, *(each.name for each in subjects.values()))}
    held = fleet.held[fleet.held["item_id"].isin(wanted)]
    commissioned = dict(zip(names_in(held), held["commissioned_year"], strict=True))
    # Where no plan has seen a name that is no longer in use, the renames still lead on from it.
    followed = names_in(fleet.reference.renamed(decisions, 0))
    meant = [
        subjects[at].name if at in subjects else name if name in commissioned else followed[at]
        for at, name in enumerate(typed)
    ]
    return Meant(_with_rows_updated(decisions, typed, meant), subjects, commissioned)


def with_decisions_identified(warehouse: Warehouse, runs: Sequence[Entry], fleet: Fleet) -> Fleet:
    """`fleet` with each decision under its item's present name. `runs` end with its gate run."""
    decisions = fleet.reference.decisions
    if decisions.empty:
        return fleet
    typed = names_in(decisions)
    meant, subjects, commissioned = items_meant(warehouse, runs, fleet)

    kept: dict[Name, int] = {}
    findings: list[Finding] = []
    # A row under an item's present name goes before one under its old name.
    for at in sorted(range(len(typed)), key=lambda at: meant[at] != typed[at]):
        subject = subjects[at] if at in subjects and subjects[at].name == meant[at] else None
        if meant[at] in kept:
            fate = "superseded"
        elif subject and commissioned.get(meant[at], 0) > subject.plan.record["report_year"]:
            fate = "lapsed"
        else:
            kept[meant[at]] = at
            fate = "followed" if meant[at] != typed[at] and typed[at] in commissioned else ""
        if fate:
            findings += _name_reused(fleet, fate, typed[at], meant[at], subject)
    named = decisions.assign(**pd.DataFrame(meant, columns=ITEM, dtype="str"))
    named = named.iloc[sorted(kept.values())].reset_index(drop=True)
    reference = replace(fleet.reference, decisions=named)
    return replace(fleet, reference=reference, findings=(*fleet.findings, *findings))


def _subjects(warehouse: Warehouse, runs: Sequence[Entry], fleet: Fleet) -> dict[int, _Subject]:
    """By the decision's row. It is the same decision while its name, action and reason are."""
    earlier = pd.DataFrame(identity.first_decided(warehouse, runs[-1].run_no))
    if earlier.empty:
        return {}
    keys = [*ITEM, "action", "reason"]
    then = as_typed_today(earlier, fleet.reference).assign(stored=names_in(earlier))
    same = fleet.reference.decisions[keys].reset_index().merge(then.drop_duplicates(keys), on=keys)
    names, by_no, subjects = PresentNames(warehouse, runs), {e.run_no: e for e in runs}, {}
    for _, own in same.groupby("run_no"):
        plan = by_no[own["run_no"].iloc[0]]
        changed = names.changed(plan).to_pandas()
        present = {
            (row["equipment_type"], row["item_id"]): (row["present_type"], row["present_id"])
            for row in records(changed[changed["item_id"].isin([id_ for _, id_ in own["stored"]])])
        }
        for at, stored in zip(own["index"], own["stored"], strict=True):
            subjects[at] = _Subject(present.get(stored, stored), plan)
    return subjects


def _with_rows_updated(
    decisions: pd.DataFrame, typed: Sequence[Name], meant: Sequence[Name]
) -> list[Name]:
    """Where the same decision stands under an item's new name too, the planner has brought the
    table up to date, and the row under its old name is for the new holder."""
    orders, settled = list(zip(decisions["action"], decisions["reason"], strict=True)), list(meant)
    while True:
        rows = list(zip(typed, settled, orders, strict=True))
        current = {(name, order) for name, own, order in rows if name == own}
        updated = [name if (own, order) in current else own for name, own, order in rows]
        if updated == settled:
            return settled
        settled = updated


def _name_reused(
    fleet: Fleet, fate: str, typed: Name, meant: Name, subject: _Subject | None
) -> list[Finding]:
    names = {"typed": " ".join(typed), "present": " ".join(meant)}
    message = Message(f"identity.decision_{fate}", run_no=subject and subject.plan.run_no, **names)
    return fleet.settings.gate.findings(
        "name_reused", message, column="item_id", value=names["typed"]
    )


def names_in(table: pd.DataFrame) -> list[Name]:
    return list(zip(table["equipment_type"], table["item_id"], strict=True))
