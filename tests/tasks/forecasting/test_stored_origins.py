"""A back-test that uses stored origins gives the tables of one that computes them all."""

import numpy as np
import pandas as pd
import pytest

from krplan.batches import in_turn
from tasks.forecasting import backtest
from tasks.project.stored_work import StoredWork
from tests.fleets import fleet
from tests.tasks.forecasting.plans import lively_rows

SETTINGS = {"plan": {"simulations": 200}}


@pytest.fixture(scope="module")
def rows():
    """Five years to 2025, in which one unit misses a report and the fleet gains items."""
    rows = lively_rows(types=3, items=150)
    missing = (rows["unit_id"] == rows["unit_id"].iloc[0]) & (rows["report_year"] == 2023)
    late = rows["item_id"].isin(rows["item_id"].unique()[::7]) & (rows["report_year"] < 2025)
    return rows[~missing & ~late]


@pytest.fixture
def computed(tmp_path):
    """Back-tests a fleet with one store. Gives the origins that had to be computed."""

    def run(rows, settings=SETTINGS):
        years, case = [], fleet(rows, settings=settings)

        def mapper(label, work, batches):
            years.extend(batch.year for batch in batches)
            return in_turn(label, work, batches)

        reusing, anew = backtest(case, mapper, stored=StoredWork(tmp_path)), backtest(case)
        for name, table in vars(anew).items():
            if isinstance(table, pd.DataFrame):
                pd.testing.assert_frame_equal(getattr(reusing, name), table, check_exact=True)
        np.testing.assert_equal(*([w.volume for w in it.weighings] for it in (reusing, anew)))
        return years

    return run


def test_a_new_year_adds_one_origin(rows, computed, monkeypatch):
    assert computed(rows[rows["report_year"] < 2025]) == [2021, 2022, 2023]
    # What is found must also be readable, or it would be computed without the mapper.
    monkeypatch.setattr("tasks.project.stored_work._File.write", None)
    assert computed(rows[rows["report_year"] < 2025]) == []
    monkeypatch.undo()
    written = []
    monkeypatch.setattr("tasks.project.stored_work._File.write", lambda it, _: written.append(it))
    assert computed(rows) == [2024]
    assert [each.path.name for each in written] == ["origin-2024", "back-test"]


def test_a_correction_reaches_the_origins_that_knew_of_it(rows, computed):
    computed(rows)
    serving = rows.index[(rows["report_year"] == 2023) & (rows["status"] == "in_service")]
    corrected = rows.copy()
    corrected.loc[serving[0], "status"] = "awaiting_kr"
    assert computed(corrected) == [2023, 2024]


def test_a_missing_report_reaches_the_origins_that_it_would_have_scored(rows, computed):
    computed(rows)
    withdrawn = (rows["unit_id"] == rows["unit_id"].iloc[0]) & (rows["report_year"] == 2025)
    assert computed(rows[~withdrawn]) == [2022, 2023, 2024]


def test_a_seed_changes_every_origin_and_a_budget_none(rows, computed):
    computed(rows)
    assert computed(rows, SETTINGS | {"budgets": {"programme": {"2026": 5}}}) == []
    assert computed(rows, {"plan": {"simulations": 200, "seed": 7}}) == [2021, 2022, 2023, 2024]
