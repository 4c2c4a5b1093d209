"""Where the year stands, and what to do next."""

from dataclasses import dataclass
from typing import Literal

from fastapi import APIRouter, Response

from flows.api.standing import Standing
from flows.web.page import CurrentPage
from krplan.messages import Message
from tasks.documents.content import figures, tables

router = APIRouter()


@dataclass(frozen=True)
class Stage:
    """One stage of the year. What is `optional` may be left undone."""

    name: str
    state: Literal["done", "to_do", "optional", "later"]
    text: str
    link: str
    # The job that does it, where one does.
    job: str = ""


@router.get("/")
def overview(page: CurrentPage) -> Response:
    now = page.project.standing()
    stages = [
        _reports(now),
        _questions(now),
        _tables(now),
        _budget(now),
        _plan(now),
        _approval(now),
    ]
    # Faulty tables stop the reading of reports, so they come first.
    first = stages[1:3] if now.faults and now.has_files else stages
    left = [stage for stage in first if stage.state == "to_do"]
    # What is only advised is put forward until there is a plan, with a way to skip it.
    is_new = now.plan is None or now.plan.report_year != now.report_year
    advised = [stage for stage in first if stage.state in ("to_do", "optional") and is_new]
    view = page.project.plan_view() if now.plan else None
    return page.render(
        "overview.html",
        now=now,
        stages=stages,
        upcoming=next(iter(advised or left), None),
        needed=next(iter(left), None),
        view=view,
        charts=view and page.blocks([figures.outlook(view), tables.proposed_years(view)]),
    )


def _said(key: str, **values: object) -> Message:
    return Message(f"app.stage.{key}", **values)


def _reports(now: Standing) -> Stage:
    if now.waiting and now.faults:
        return Stage("reports", "later", Message("app.reports.tables_first"), "/reports")
    if now.waiting or (now.errors and now.needs_judging):
        text = _said("waiting", count=len(now.waiting)) if now.waiting else _said("judge_again")
        return Stage("reports", "to_do", text, "/reports", "/reports/ingest")
    if now.errors:
        return Stage("reports", "to_do", _said("errors", count=now.errors), "/reports#findings")
    if now.report_year is None:
        return Stage("reports", "to_do", _said("no_reports"), "/reports")
    return Stage("reports", "done", _said("reports_in", year=now.report_year), "/reports")


def _questions(now: Standing) -> Stage:
    if now.questions:
        return Stage("questions", "optional", _said("open", count=now.questions), "/questions")
    if not now.has_files:
        return Stage("questions", "later", _said("after_reports"), "/questions")
    return Stage("questions", "done", _said("no_questions"), "/questions")


def _tables(now: Standing) -> Stage:
    if not now.has_files:
        return Stage("tables", "later", _said("after_reports"), "/tables")
    if now.faults:
        return Stage("tables", "to_do", _said("faults", count=len(now.faults)), "/tables")
    return Stage("tables", "done", _said("tables_whole"), "/tables")


def _budget(now: Standing) -> Stage:
    if not now.period:
        return Stage("budget", "later", _said("after_reports"), "/settings")
    if now.unbudgeted:
        is_partial = len(now.unbudgeted) < len(now.period)
        text = _said("unbudgeted", years=list(now.unbudgeted)) if is_partial else _said("no_budget")
        return Stage("budget", "optional", text, "/settings#budgets")
    return Stage("budget", "done", _said("budgeted"), "/settings#budgets")


def _plan(now: Standing) -> Stage:
    if now.plan and not now.plan.changed:
        return Stage("plan", "done", _said("planned", year=now.plan.report_year), "/plan")
    if now.report_year is None or now.errors or now.faults:
        return Stage("plan", "later", _said("after_data"), "/plan")
    text = _said("outdated", what=changes_since(now)) if now.plan else _said("ready")
    return Stage("plan", "to_do", text, "/plan", "/plan/make")


def changes_since(now: Standing) -> list[Message]:
    return [_said(f"changed_{name}") for name in (now.plan.changed if now.plan else ())]


def _approval(now: Standing) -> Stage:
    if now.plan is None or now.plan.changed:
        return Stage("approval", "later", _said("after_plan"), "/plan/documents")
    if now.plan.approval is None:
        return Stage("approval", "to_do", _said("draft"), "/plan/documents")
    approver = now.plan.approval.approver or now.plan.approval.by
    return Stage("approval", "done", _said("approved", by=approver), "/plan/documents")
