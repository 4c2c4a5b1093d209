"""Plans built in memory, by the same steps as a real one."""

from dataclasses import replace
from datetime import UTC, datetime

import pandas as pd

from schemas.plan import Plan
from tasks import forecasting
from tasks.budget import fund
from tasks.review import review
from tasks.studies import run_studies

RUN_ID = "0007-20260201-060000"
_NO_EARLIER_PLAN = pd.DataFrame(columns=["year", "equipment_type", "planned", "planned_cost"])


def plan_of(fleet, studies=(), findings=(), waivers=()):
    fits = forecasting.fit(fleet)
    forecast = forecasting.cost(fleet, fits, forecasting.forecast(fleet, fits))
    results, study_findings = run_studies(studies, fleet, forecast)
    return Plan(
        run_id=RUN_ID,
        made_at=datetime(2026, 2, 1, 6, tzinfo=UTC),
        made_by="planner",
        fleet=fleet,
        forecast=forecast,
        backtest=forecasting.backtest(fleet),
        review=review(fleet, forecast.lives, _NO_EARLIER_PLAN),
        funding=fund(fleet, forecast),
        studies=results,
        findings=(*findings, *study_findings),
        waivers=tuple(waivers),
    )


def in_language(plan, language):
    settings = plan.fleet.settings.model_copy(update={"language": language})
    return replace(plan, fleet=replace(plan.fleet, settings=settings))
