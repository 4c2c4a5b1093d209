"""The figures of the whole plan that a template may put in a sentence."""

from tasks.documents.content.summary import expected_count
from tasks.documents.view import View
from tasks.texts.wording import BLANK


def plan_values(view: View) -> dict[str, str]:
    words, plan, whole = view.words, view.plan, view.whole
    error = view.scores.get(view.strategy, {}).get("error")
    approval = plan.approval
    values = {
        "stamp": view.stamp,
        "status": view.status,
        "approved_by": (approval.approver or approval.by) if approval else "",
        "resolution": (approval.resolution or "") if approval else "",
        "subtitle": words("note.subtitle", period=view.period),
        "hash": plan.digest,
        "run_id": plan.run_id,
        "made_at": words.moment(plan.made_at),
        "made_by": plan.made_by,
        "report_year": str(plan.fleet.year),
        "goal": plan.fleet.settings.plan.goal.strip(),
        "period": view.period,
        "first_year": str(view.years[0]),
        "last_year": str(view.years[-1]),
        "strategy": view.strategy_name(view.strategy),
        "currency": words.currency,
        "items_held": words.number(len(plan.fleet.held)),
        "total_count": expected_count(view),
        "total_count_low": words.cell(whole["low"], "whole"),
        "total_count_high": words.cell(whole["high"], "whole"),
        "total_cost": words.money(whole["cost"]),
        "total_cost_low": words.cell(whole["cost_low"], "money"),
        "total_cost_high": words.cell(whole["cost_high"], "money"),
        "backlog": words.number(whole["backlog"]),
        "overdue": words.number(whole["overdue"]),
        "backtest_error": BLANK if error is None else words.percent(error),
    }
    for name, variant in view.variants.items():
        values[f"variant.{name}.cost"] = words.money(variant["cost"])
        for figure in ("need", "done", "unfunded"):
            values[f"variant.{name}.{figure}"] = words.number(variant[figure])
    return values
