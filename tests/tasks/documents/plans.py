"""Plans built in memory, by the same steps as a real one."""

from dataclasses import replace
from datetime import UTC, datetime
from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd

from schemas.findings import Finding
from schemas.plan import Plan
from schemas.rolling import Rolling
from schemas.source import Source
from schemas.study_result import StudyResult
from schemas.waiver import Waiver
from tasks import forecasting
from tasks.budget import fund
from tasks.budget.review import review
from tasks.studies import run_studies
from tests.fleets import fleet

RUN_ID = "0007-20260201-060000"
AWKWARD = (
    "=1+1",
    "<b>x</b>",
    "</script><!--",
    "{{ x }}",
    "{{run_id}}",
    "{period} & 'q' \"q\"",
    "<r>x</r>",
    "_x0041_",
    "$x^2$",
    "007",
    "Цех № 1",
    "bell\x07",
)
# A document cannot hold a control character, so it shows the character's sign.
AS_SHOWN = tuple(name.replace("\x07", "\N{SYMBOL FOR BELL}") for name in AWKWARD)
WAIVED = Finding(
    severity="error",
    rule="unknown_type",
    file="reports/<i>.csv",
    row=12,
    column="equipment_type",
    value="=2+2",
    message="Unknown type '=2+2'. Add it to the reference table.",
)
WARNING = Finding(severity="warning", rule="unit_missing", message="No report.", unit_id="=1+1")
WAIVER = Waiver(
    "<u>auditor</u>", datetime(2026, 1, 30, 14, 5, tzinfo=UTC), "=A1 {{why}}", (WAIVED,)
)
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
        rolling=Rolling(),
        findings=(*findings, *study_findings),
        waivers=tuple(waivers),
    )


def in_language(plan, language):
    settings = plan.fleet.settings.model_copy(update={"language": language})
    return replace(plan, fleet=replace(plan.fleet, settings=settings))


def worn_fleet(items, types, units, *, reports=4, plan=None, settings=None, **reference):
    """Items of all ages up to 14, each with one KR after a Weibull life. Prices have odd cents."""
    random = np.random.default_rng(5)
    number = np.arange(items)
    commissioned = 2025 - random.integers(0, 15, items)
    kr_year = commissioned + np.ceil(10 * random.weibull(3, items))
    history = pd.DataFrame(
        {
            "item_id": [f"{each:06}" for each in number],
            "equipment_type": np.array(types)[number % len(types)],
            "unit_id": np.array(units)[random.integers(0, len(units), items)],
            "commissioned_year": commissioned,
            "last_kr_year": kr_year,
        }
    ).merge(pd.DataFrame({"report_year": range(2026 - reports, 2026)}), how="cross")
    rows = history[history["commissioned_year"] <= history["report_year"]]
    repaired = rows["last_kr_year"] <= rows["report_year"]
    return fleet(
        rows.assign(
            last_kr_year=rows["last_kr_year"].where(repaired),
            kr_count=repaired.astype(int),
            status=np.where(
                rows["last_kr_year"] == rows["report_year"] + 1, "awaiting_kr", "in_service"
            ),
        ),
        {
            "equipment_type": types,
            "kr_cost": [f"{1_234_567 + 1001 * at}.89" for at in range(len(types))],
        },
        settings={
            "plan": {"simulations": 200, **(plan or {})},
            "prices": {"inflation": "0.043"},
            **(settings or {}),
        },
        **reference,
    )


def budget(yearly, years=3):
    return dict.fromkeys(range(2026, 2026 + years), yearly)


@cache
def full_plan():
    """Russian names throughout, with contractors, a short budget and every study."""
    types = ["Кран К-16", "Насос Н-100", "Тягач Т-5"]
    worn = worn_fleet(
        400,
        types,
        [f"Склад {number}" for number in range(1, 9)],
        settings={"budgets": {"programme": budget(30_000_000)}},
        contractors={"contractor": "Завод", "equipment_type": types, "price_factor": 1.07},
        authorised_strength={"equipment_type": types, "authorised": 150},
        actual_spending=[{"year": 2025, "spent": "41000000.01"}],
    )
    reference = worn.reference.equipment_types
    reference.loc[0, ["modernisation_from_year", "modernisation_cost"]] = 2027, 200_000_033
    reference.loc[2, "obsolete_from_year"] = 2028
    examples = (files("tasks.studies") / "examples").iterdir()
    return plan_of(worn, [Source(f"studies/{file.name}", file.read_bytes()) for file in examples])


@cache
def awkward_plan():
    """Every unit, type, contractor and variant has a name that some format would act on."""
    budgets = {name: budget(9_000_000) for name in ("programme", "=1+1", "<b>x</b>", "$x^2$")}
    worn = worn_fleet(
        120,
        AWKWARD,
        AWKWARD,
        reports=2,
        settings={"budgets": budgets},
        contractors={"contractor": AWKWARD, "equipment_type": AWKWARD, "price_factor": 1.0},
    )
    refusal = {"infeasible": "No kit is <i>quick</i> enough."}
    study = StudyResult("studies/kit.toml", "repair-kit", refusal, {}, (), "<b>x</b>")
    return replace(plan_of(worn, findings=[WARNING], waivers=[WAIVER]), studies=(study,))
