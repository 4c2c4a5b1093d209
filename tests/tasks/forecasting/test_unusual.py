import pytest

from tasks.forecasting import unusual_findings
from tests.fleets import fleet, item_rows, simulated_rows
from tests.tasks.forecasting.plans import planned


def found(rows, strategy="risk", **settings):
    case = fleet(rows, settings={"plan": {"strategy": strategy, "simulations": 200}, **settings})
    return unusual_findings(case, planned(case))


def batch(commissioned):
    """A hundred items with a norm of 8 years, of which 30 had a KR in 2024 and 30 in 2025."""
    return [
        row
        for number in range(100)
        for row in item_rows(
            str(number), commissioned, [2024, 2025], [2024 + number % 2] * (number < 60)
        )
    ]


def test_a_steady_fleet_has_no_finding():
    assert found(simulated_rows(1, first_year=2023)) == []


def test_a_wave_of_first_krs_is_named_with_what_each_forecast_gave():
    (finding,) = found(simulated_rows(1, items=3000, first_year=2020, oldest=0))
    assert (finding.rule, finding.severity) == ("forecast_unusual", "warning")
    for words in ("in 2028, against", "The model gives", "a wave of first KRs", "largest part"):
        assert words in finding.message


def test_a_strategy_that_finds_next_to_nothing_due_is_told_where_the_items_are():
    (finding,) = found(batch(2010), "norm")
    assert "0 lives end in 2026, against 30–30 a year in 2024–2025" in finding.message
    assert "40 are overdue" in finding.message


@pytest.mark.parametrize("severity, count", [("off", 0), ("error", 1)])
def test_the_settings_choose_the_severity(severity, count):
    rules = {"rules": {"forecast_unusual": severity}}
    assert [one.severity for one in found(batch(2010), "norm", gate=rules)] == [severity] * count
