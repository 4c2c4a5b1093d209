"""The rules about the earlier plan: whether it still holds, and whether it was carried out."""

from collections.abc import Iterator

import pandas as pd

from krplan.messages import Message, first_few
from schemas.findings import Finding
from schemas.fleet import Fleet
from schemas.forecast import of_strategy
from schemas.rolling import HandedIn
from tasks.budget.carry_over import ITEM, left_join, with_fates
from tasks.budget.earlier import in_same_currency
from tasks.planning import Computed
from tasks.project.plan_reports import withdrawn_since
from tasks.project.recording import Run

_MOST_NAMED = 5


def follow_up_findings(run: Run, computed: Computed) -> Iterator[Finding]:
    earlier, fleet = computed.earlier, computed.fleet
    yield from _not_approved(computed)
    for plan in dict.fromkeys(filter(None, (earlier.followed, earlier.compared))):
        yield from _on_withdrawn(run, plan, fleet)
    yield from _currency_changed(computed)
    yield from _items_missing(computed)
    yield from _funded_not_done(computed)


def _on_withdrawn(run: Run, plan: HandedIn, fleet: Fleet) -> Iterator[Finding]:
    [entry] = (each for each in run.earlier if each.run_no == plan.run_no)
    if files := withdrawn_since(run.warehouse, run.earlier, entry):
        named = first_few(files, _MOST_NAMED)
        message = Message(
            "follow_up.withdrawn", run_no=plan.run_no, files=named, year=plan.report_year
        )
        yield from fleet.settings.gate.findings(
            "plan_on_withdrawn", message, value=f"run {plan.run_no}"
        )


def _currency_changed(computed: Computed) -> Iterator[Finding]:
    fleet, plans = computed.fleet, (computed.earlier.compared, computed.earlier.followed)
    if other := [plan for plan in plans if plan and not in_same_currency(plan.currency, fleet)]:
        was, now = other[0].currency, fleet.settings.prices.currency
        message = Message("follow_up.currency", run_no=other[0].run_no, was=was, now=now)
        yield from fleet.settings.gate.findings("currency_changed", message, value=f"{was} → {now}")


def _items_missing(computed: Computed) -> Iterator[Finding]:
    """Each item of the earlier need that is neither held nor written off; for a late unit, once."""
    fleet, earlier = computed.fleet, computed.earlier
    run_nos = {
        plan.report_year: plan.run_no for plan in (earlier.followed, earlier.compared) if plan
    }
    if not run_nos:
        return
    need = pd.concat([earlier.compared_need, earlier.carried], ignore_index=True)
    need = need[need["report_year"].isin(run_nos) & (need["basis"] != "excluded")].drop_duplicates(
        ITEM
    )
    need = with_fates(
        need, fleet, of_strategy(computed.forecast.items, fleet.settings.plan.strategy)
    )
    reporting = set(fleet.held["unit_id"].unique())
    for _, own in need[need["fate"] == "not_reported"].groupby(["report_year", "unit_id"]):
        unit, names = own["unit_id"].iloc[0], own[ITEM].to_numpy().tolist()
        facts = {"run_no": run_nos[own["report_year"].iloc[0]], "year": fleet.year, "unit": unit}
        if unit in reporting:
            said = {
                f"{name} {item_id}": Message(
                    "identity.item_missing", name=name, item_id=item_id, **facts
                )
                for name, item_id in names
            }
        else:
            items = first_few(map(" ".join, names), _MOST_NAMED)
            said = {unit: Message("identity.unit_missing", count=len(names), items=items, **facts)}
        for value, message in said.items():
            yield from fleet.settings.gate.findings(
                "planned_item_missing", message, value=value, unit_id=unit, report_year=fleet.year
            )


def _not_approved(computed: Computed) -> Iterator[Finding]:
    plan = computed.earlier.followed
    if plan is None or plan.approval:
        return
    key = "plan_finding.not_approved_late" if plan.late else "plan_finding.not_approved"
    yield from computed.fleet.settings.gate.findings(
        "plan_not_approved",
        value=f"run {plan.run_no}",
        message=Message(key, year=plan.report_year, run_no=plan.run_no, variant=plan.variant),
    )


def _funded_not_done(computed: Computed) -> Iterator[Finding]:
    """By item. A name under `risk` only holds a place, so there a type's count must fall short."""
    fleet, plan, carried = computed.fleet, computed.earlier.followed, computed.earlier.carried
    if plan is None:
        return
    items = of_strategy(computed.forecast.items, fleet.settings.plan.strategy)
    funded = carried[(carried["year"] <= fleet.year).fillna(False)]
    undone = with_fates(funded[funded["report_year"] == plan.report_year], fleet, items)
    undone = undone[undone["fate"] == "open"].drop(columns="unit_id")
    undone = left_join(undone, items[[*ITEM, "unit_id", "status"]])
    # Whether a late unit's KRs were done is not yet known.
    undone = undone[~undone["unit_id"].isin(fleet.stand_ins)]
    certain = undone["basis"].isin(["waiting", "decided"]) | (undone["status"] == "awaiting_kr")
    certain |= plan.strategy != "risk"
    for row in undone[certain].itertuples():
        yield from fleet.settings.gate.findings(
            "funded_not_done",
            column="last_kr_year",
            value=f"{row.equipment_type} {row.item_id}",
            message=Message(
                "plan_finding.item_not_done",
                run_no=plan.run_no,
                name=row.equipment_type,
                item_id=row.item_id,
                year=row.year,
            ),
            unit_id=row.unit_id,
            report_year=fleet.year,
        )
    past = computed.review.past_work
    past = past[past["plan_run_no"] == plan.run_no].groupby("equipment_type")
    counts = past[["planned", "repaired"]].sum()
    named = counts.index.isin(undone.loc[~certain, "equipment_type"])
    short = counts[named & (counts["repaired"] < counts["planned"])]
    for name, planned, done in short.itertuples():
        yield from fleet.settings.gate.findings(
            "funded_not_done",
            value=name,
            message=Message(
                "plan_finding.type_not_done",
                run_no=plan.run_no,
                planned=planned,
                name=name,
                year=fleet.year,
                done=done,
            ),
            report_year=fleet.year,
        )
