"""The rules about the earlier plan: whether it was approved, and whether it was carried out."""

from collections.abc import Iterator

from krplan.messages import Message
from schemas.findings import Finding
from schemas.forecast import of_strategy
from tasks.budget.carry_over import ITEM, left_join, with_fates
from tasks.planning import Computed


def plan_not_approved(computed: Computed) -> Iterator[Finding]:
    plan = computed.earlier.followed
    if plan is None or plan.approval:
        return
    key = "plan_finding.not_approved_late" if plan.late else "plan_finding.not_approved"
    yield from computed.fleet.settings.gate.findings(
        "plan_not_approved",
        value=f"run {plan.run_no}",
        message=Message(key, year=plan.report_year, run_no=plan.run_no, variant=plan.variant),
    )


def funded_not_done(computed: Computed) -> Iterator[Finding]:
    """By item. A name under `risk` only holds a place, so there a type's count must fall short."""
    fleet, plan, carried = computed.fleet, computed.earlier.followed, computed.earlier.carried
    if plan is None:
        return
    items = of_strategy(computed.forecast.items, fleet.settings.plan.strategy)
    funded = carried[(carried["year"] <= fleet.year).fillna(False)]
    undone = with_fates(funded[funded["report_year"] == plan.report_year], fleet, items)
    undone = undone[undone["fate"] == "open"].drop(columns="unit_id")
    undone = left_join(undone, items[[*ITEM, "unit_id", "status"]])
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
