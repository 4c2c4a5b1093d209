import numpy as np
import pytest

from tasks.forecasting import backtest, record, steps
from tasks.forecasting.encoding import history_missing_from
from tasks.forecasting.parameters import parameters_table
from tests.fleets import fleet


def report(year=2025, commissioned=2005, items=5, unit="B", **cells):
    shared = {"report_year": year, "unit_id": unit, "commissioned_year": commissioned}
    return [{"item_id": f"{unit}{commissioned}-{n}", **shared, **cells} for n in range(items)]


@pytest.mark.parametrize(
    ("rows", "silent"),
    [
        (report(), 5),
        (report() + report(unit="A", kr_count=0), 5),
        (report() + report(commissioned=2006, items=1, status="written_off"), 6),
        (report(items=1), 0),
        (report(commissioned=2017, items=500), 0),
        (report(status="written_off"), 0),
        (report() + report(commissioned=2006, items=1, kr_count=0), 0),
        (report() + report(commissioned=2006, items=1, last_kr_year=2015), 0),
        (report() + report(commissioned=2006, items=1, status="awaiting_kr"), 0),
    ],
)
def test_only_a_blank_report_of_old_items_is_silent(rows, silent):
    assert np.isfinite(history_missing_from(fleet(rows))).sum() == silent


def test_silence_reaches_back_over_blank_reports_but_is_not_foreseen():
    rows = report(2014, 2012, 10, kr_count=0) + report(2018, 2012, 10) + report(2025, 2012, 10)
    case = fleet(rows)
    np.testing.assert_equal(history_missing_from(case)[:3], [np.nan, 2025, 2025])
    packed = record.record_of(case)
    assert set(packed.lives(2018).held.silent_years) == {0}
    assert set(packed.lives(2025).held.silent_years) == {11}


def test_a_report_is_judged_whole_though_its_types_are_rebuilt_apart(monkeypatch):
    monkeypatch.setattr(record, "PART_ROWS", 1)
    case = fleet(report() + report(commissioned=2006, equipment_type="crane", kr_count=0))
    assert not record.record_of(case).lives(2025).service.silent.any()


def test_silent_reports_are_not_scored_as_years_without_krs():
    silent = [row for year in (2023, 2024, 2025) for row in report(year, items=50)]
    assert backtest(fleet(silent)).backtest.empty
    told = [row for year in (2023, 2024, 2025) for row in report(year, 2022, 1, "A", kr_count=0)]
    assert 0 < backtest(fleet(silent + told)).backtest["forecast"].max() < 1


def test_norm_and_condition_still_count_from_commissioning():
    case = fleet(report())
    fits = steps.fit(case)
    by = steps.forecast(case, fits).predictions
    assert set(by["norm"].due_year) == set(by["condition"].due_year) == {2013}
    notes = parameters_table(fits, case.settings.plan).set_index("strategy")["note_keys"]
    assert "fit_note.silent_reports" in notes["risk"]
