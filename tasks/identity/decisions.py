"""A decision stays with its item, even where another item takes the name in its row."""

from collections.abc import Iterator, Sequence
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


def with_decisions_identified(warehouse: Warehouse, runs: Sequence[Entry], fleet: Fleet) -> Fleet:
    """`fleet` with each decision under its item's present name. `runs` end with its gate run."""
    decisions = fleet.reference.decisions
    if decisions.empty:
        return fleet
    typed = _names(decisions)
    subjects = _subjects(warehouse, runs, fleet)
    # Where no plan has seen a name that is no longer in use, the renames still lead on from it.
    followed = _names(fleet.reference.renamed(decisions, 0))
    wanted = {item_id for _, item_id in (*typed, *(each.name for each in subjects.values()))}
    held = fleet.held[fleet.held["item_id"].isin(wanted)]
    commissioned = dict(zip(_names(held), held["commissioned_year"], strict=True))
    meant = [
        subjects[at].name if at in subjects else name if name in commissioned else followed[at]
        for at, name in enumerate(typed)
    ]
    meant = _without_clashes(typed, meant)
    lapsed = {
        at
        for at, subject in subjects.items()
        if meant[at] == subject.name
        and commissioned.get(subject.name, 0) > subject.plan.record["report_year"]
    }
    moved = {at for at in subjects if meant[at] != typed[at] and typed[at] in commissioned}
    findings = [
        finding
        for at in sorted(lapsed | moved)
        for finding in _name_reused(fleet, typed[at], subjects[at], lapsed=at in lapsed)
    ]
    named = decisions.assign(**pd.DataFrame(meant, columns=ITEM, dtype="str"))
    named = named.drop(index=list(lapsed)).reset_index(drop=True)
    reference = replace(fleet.reference, decisions=named)
    return replace(fleet, reference=reference, findings=(*fleet.findings, *findings))


def _subjects(warehouse: Warehouse, runs: Sequence[Entry], fleet: Fleet) -> dict[int, _Subject]:
    """By the decision's row. It is the same decision while its name, action and reason are."""
    earlier = pd.DataFrame(identity.first_decided(warehouse, runs[-1].run_no))
    if earlier.empty:
        return {}
    keys = [*ITEM, "action", "reason"]
    then = as_typed_today(earlier, fleet.reference).assign(stored=_names(earlier))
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


def _without_clashes(typed: Sequence[Name], meant: Sequence[Name]) -> list[Name]:
    """If an item has a row under its new name, the row under its old one means the new holder."""
    settled = list(meant)
    while True:
        staying = {name for name, own in zip(typed, settled, strict=True) if name == own}
        clashing = [
            at
            for at, name in enumerate(settled)
            if name != typed[at] and (name in staying or name in settled[:at])
        ]
        if not clashing:
            return settled
        for at in clashing:
            settled[at] = typed[at]


def _name_reused(
    fleet: Fleet, typed: Name, subject: _Subject, *, lapsed: bool
) -> Iterator[Finding]:
    message = Message(
        "identity.decision_lapsed" if lapsed else "identity.decision_followed",
        typed=" ".join(typed),
        present=" ".join(subject.name),
        run_no=subject.plan.run_no,
    )
    yield from fleet.settings.gate.findings(
        "name_reused", message, column="item_id", value=" ".join(typed)
    )


def _names(table: pd.DataFrame) -> list[Name]:
    return list(zip(table["equipment_type"], table["item_id"], strict=True))
