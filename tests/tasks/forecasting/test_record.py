from dataclasses import asdict

import numpy as np
import pytest

from krplan.lives import rebuild_lives
from tasks.forecasting import record
from tasks.forecasting.encoding import history_of
from tests.fleets import fleet
from tests.tasks.forecasting.plans import lively_rows


@pytest.mark.parametrize("year", [2021, 2023, 2025])
def test_parts_give_the_lives_of_the_whole(monkeypatch, year):
    monkeypatch.setattr(record, "PART_ROWS", 1)
    rows = lively_rows(types=6, items=300)
    # t0 is new, t2 misses a report, and t5 has left.
    absent = {"t0": [2021, 2022], "t2": [2023], "t5": [2024, 2025]}
    for name, years in absent.items():
        rows = rows[~((rows["equipment_type"] == name) & rows["report_year"].isin(years))]
    case = fleet(rows, settings={"coefficients": {"usage_group": {"training": 0.8}}})
    packed, history = record.record_of(case), history_of(case)

    expected = asdict(rebuild_lives(history.up_to(year)))
    for table in (expected, expected["held"]):
        table["row"] = np.flatnonzero(history.year <= year)[table["row"]]
    assert len(packed.parts) == 3
    np.testing.assert_equal(asdict(packed.lives(year)), expected)
