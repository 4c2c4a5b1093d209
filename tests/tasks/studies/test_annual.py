import pytest

from schemas.source import Source
from tasks import forecasting
from tasks.studies import run_studies
from tests.fleets import fleet
from tests.tasks.studies.studies import edited

# Its economic life is 12.27 years.
LIFE = edited("service-life", ('# equipment_type = "Pump"', 'equipment_type = "pump"'))
# By the norm of 8 years, all are due in 2027 but the one that is waiting.
ROWS = [
    {"item_id": "young", "commissioned_year": 2019, "kr_count": 0},
    {"item_id": "twelve", "commissioned_year": 2015, "last_kr_year": 2019, "kr_count": 1},
    {"item_id": "thirteen", "commissioned_year": 2014, "last_kr_year": 2019, "kr_count": 1},
    {"item_id": "waiting", "commissioned_year": 2005, "status": "awaiting_kr"},
    {"item_id": "old crane", "commissioned_year": 2000, "last_kr_year": 2019, "kr_count": 1}
    | {"equipment_type": "crane"},
]


def plan(rows=ROWS, types=None, strategy="norm", rules=None):
    settings = {"plan": {"strategy": strategy, "simulations": 200}, "gate": {"rules": rules or {}}}
    planned = fleet(rows, types, settings=settings)
    fits = forecasting.fit(planned)
    return planned, forecasting.cost(planned, fits, forecasting.forecast(planned, fits))


def findings(planned, *texts):
    sources = [Source(f"studies/{n}.toml", text.encode()) for n, text in enumerate(texts)]
    results, found = run_studies(sources[::-1], *planned)
    assert [result.file for result in results] == [source.name for source in sources]
    return found


def test_the_plan_warns_of_each_kr_after_the_economic_life():
    (finding,) = findings(plan(), edited("repair-shop"), LIFE)
    assert (finding.severity, finding.rule) == ("warning", "past_economic_life")
    assert (finding.file, finding.value) == ("studies/1.toml", "pump")
    assert "2 KRs after the economic life of 12.3 years" in finding.message
    assert "thirteen, waiting)" in finding.message


def test_under_risk_the_expected_krs_count():
    old = [
        {"item_id": str(n), "commissioned_year": 2005, "last_kr_year": 2012 + n % 14, "kr_count": 1}
        for n in range(30)
    ]
    planned = plan(old, strategy="risk")
    totals = planned[1].totals
    every_kr = round(totals.loc[totals["strategy"] == "risk", "count"].sum())
    (finding,) = findings(planned, LIFE)
    assert f"has {every_kr} KRs after" in finding.message
    assert not findings(planned, LIFE.replace("= 1_000_000", "= 1e9"))


def test_an_obsolete_type_gets_no_kr_to_warn_of():
    types = [{"equipment_type": name, "obsolete_from_year": 2026} for name in ("pump", "crane")]
    assert findings(plan(types=types), LIFE) == []


def test_a_study_without_a_solution_is_a_finding():
    (finding,) = findings(plan(), edited("repair-kit", ("mean = 10", "mean = 1")))
    assert (finding.severity, finding.rule) == ("warning", "study_infeasible")
    assert "the quickest kit takes 0.5" in finding.message


@pytest.mark.parametrize(("level", "severities"), [("error", ["error"] * 2), ("off", [])])
def test_the_settings_choose_the_severities(level, severities):
    rules = {"past_economic_life": level, "study_infeasible": level}
    found = findings(plan(rules=rules), LIFE, edited("repair-kit", ("mean = 10", "mean = 1")))
    assert [finding.severity for finding in found] == severities
