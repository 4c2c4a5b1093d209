"""The rules about the earlier plan: whether it was approved, and whether it was carried out."""

from collections.abc import Iterator

from schemas.findings import Finding
from schemas.forecast import of_strategy
from tasks.budget.carry_over import ITEM, left_join, with_fates
from tasks.planning import Computed
from tasks.texts.plain_text import counted


def plan_not_approved(computed: Computed) -> Iterator[Finding]:
    plan = computed.earlier.followed
    if plan is None or plan.approval:
        return
    which = "first one made after" if plan.late else "last one made before"
    yield from computed.fleet.settings.gate.findings(
        "plan_not_approved",
        value=f"run {plan.run_no}",
        message=f"No plan from the reports of {plan.report_year} was approved. Run {plan.run_no}, "
        f"the {which} the next reports arrived, stands in with its variant '{plan.variant}'. "
        "Name the plan that was handed in with `krplan approve --run RUN`, then plan again.",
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
            message=f"Run {plan.run_no} funded the KR of {row.equipment_type} {row.item_id} in "
            f"{row.year}, and the reports show none. Find out why, or have the report corrected.",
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
            message=f"Run {plan.run_no} funded {counted(planned, 'KR')} of {name} up to "
            f"{fleet.year}, and the reports show {done}. See changes.csv, and account for the "
            "money left over.",
            report_year=fleet.year,
        )
