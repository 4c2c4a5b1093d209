"""The steps from accepted rows to a published plan."""

from flows.runner import Step, step
from flows.second_process import aside
from flows.session import Planned, Session
from schemas.fleet import Fleet
from schemas.plan import Plan
from tasks import forecasting, planning
from tasks.budget import earlier, fund
from tasks.budget.changes import compare
from tasks.budget.named_items import as_proposed
from tasks.forecasting.memory import require_memory
from tasks.gate.step import Gated, require_latest_year
from tasks.outlook import ageing_of, outlook_of, prospect_of, replacement_table
from tasks.outlook.course import with_course
from tasks.project.recording import Run
from tasks.publish.post_plan_checks import clear

history = Step("history", forecasting.record_of)
backtest = Step("backtest", forecasting.backtest)
fit = Step("fit", forecasting.fit)
forecast = Step("forecast", forecasting.forecast)
cost = Step("cost", forecasting.cost)
studies = Step("studies", planning.project_studies)
review = Step("review", planning.review_past_plans)
earlier_plans = Step("earlier_plans", earlier.earlier_plans)
ageing = Step("ageing", ageing_of)
replacement = Step("replacement", replacement_table)
budget = Step("budget", fund)
name_items = Step("name_items", as_proposed)
changes = Step("changes", compare)
prospect = Step("prospect", prospect_of)
outlook = Step("outlook", outlook_of)
course = Step("course", with_course)
post_plan_checks = Step("clearance", clear)


@step
def load(session: Session, gated: Gated) -> Fleet:
    """Read the accepted rows."""
    year = session.request.year
    gated.findings.require_passed(year)
    if year is None:
        require_latest_year(gated)
    fleet = planning.fleet_at(session.warehouse, gated.entry.run_no, session.inputs, year)
    session.warehouse.spare_memory()
    require_memory(fleet)
    return fleet


@step
def publish(
    session: Session, run: Run, gated: Gated, plan: Plan, computed: planning.Computed
) -> Planned:
    """Record the results and write the files."""
    # Imported late: `verify` and `backtest` need none of the document writers.
    from tasks.publish.plan import publish

    folder, reason = session.folder_for(run), session.request.accept
    tables = computed.tables()
    publish(run, gated.entry.run_no, plan, tables, folder, reason, aside)
    return Planned(run.run_id, folder, plan, tables)
