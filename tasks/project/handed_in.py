"""Which plan counts for each report year: the approved one, or else a stand-in."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime

from schemas.rolling import Approval, HandedIn
from schemas.vocabulary import proposed
from warehouse.trail import Entry


def handed_in(entries: Sequence[Entry]) -> dict[int, HandedIn]:
    """By report year, in rising order.

    The last approval decides. Without one, the last plan made before the next reports arrived
    stands in, and failing that the first one made after: no later what-if takes its place.
    """
    by_no = {entry.run_no: entry for entry in entries}
    found: dict[int, HandedIn] = {}
    for entry in entries:
        if entry.is_plan:
            plan = _stand_in(entry, by_no)
            before = found.get(plan.report_year)
            if before is None or not (before.approval or plan.late):
                found[plan.report_year] = plan
        elif entry.is_approval:
            plan = _stand_in(by_no[entry.record["plan_run_no"]], by_no)
            approval = approval_of(entry)
            found[plan.report_year] = replace(plan, variant=approval.variant, approval=approval)
    return dict(sorted(found.items()))


def in_force(plans: Iterable[HandedIn], year: int) -> HandedIn | None:
    """The latest plan from before `year`. A late stand-in does not oust one that covers `year`."""

    def rank(plan: HandedIn) -> tuple[bool, bool, int]:
        covers = year in plan.period
        return covers, covers and plan.status != "late_stand_in", plan.report_year

    return max((plan for plan in plans if plan.report_year < year), key=rank, default=None)


def compared_with(entries: Sequence[Entry], report_year: int) -> HandedIn | None:
    """What a new plan is set against: one approved from the same reports, or the one in force."""
    plans = handed_in(entries)
    own = plans.get(report_year)
    return own if own and own.approval else in_force(plans.values(), report_year)


def approval_of(entry: Entry) -> Approval:
    record = entry.record
    at = datetime.fromisoformat(record["started_at"])
    cited = record.get("approver"), record.get("reason")
    return Approval(
        entry.run_no, record["variant"], record["user"], at, record["plan_hash"], *cited
    )


def proposed_variant(plan: Entry) -> str:
    return proposed(plan.record["settings"]["budgets"])


def _stand_in(plan: Entry, by_no: dict[int, Entry]) -> HandedIn:
    record = plan.record
    latest_reports = by_no[record["gate_run_no"]].record["report_year"]
    return HandedIn(
        run_no=plan.run_no,
        run_id=plan.run_id,
        report_year=record["report_year"],
        period=range(record["period"][0], record["period"][-1] + 1),
        strategy=record["settings"]["plan"]["strategy"],
        variant=proposed_variant(plan),
        late=latest_reports > record["report_year"],
        currency=record["settings"]["prices"]["currency"],
    )
