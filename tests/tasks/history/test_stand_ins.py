"""A late unit: left out and said to be, or planned from its last report and marked as such."""

import pandas as pd
import pytest

from tasks import forecasting
from tasks.history import completed
from tests.fleets import fleet, item_rows, simulated_rows
from tests.projects import item, read_csv

ON = {"gate": {"stand_in_years": 1}}
A = item_rows("a", 2018, [2023, 2024, 2025])


def of_b(*ids, years=(2024,), **columns):
    return [row for id_ in ids for row in item_rows(id_, 2015, years, unit_id="B", **columns)]


def log(*events):
    names = ("item_id", "year", "event")
    return [dict(zip(names, each, strict=True), equipment_type="pump") for each in events]


def held(known, *columns):
    return known.held[list(columns)].astype(object).fillna("").to_numpy().tolist()


@pytest.mark.parametrize(
    "events", [[], [("b1", 2025, "written_off")], [("x", 2025, "written_off")]]
)
def test_no_event_in_the_log_makes_a_late_unit_look_as_if_it_had_reported(events):
    events = [each | {"unit_id": "B"} for each in log(("a", 2019, "kr"), *events)]
    known = completed(fleet(A + of_b("b1", "b2", "b3"), kr_log=events))
    left_out = known.rows["item_id"].take(forecasting.absences_of(known).left_out(2025))
    assert set(left_out) == {"b1", "b2", "b3"} - {each["item_id"] for each in events}


@pytest.mark.parametrize(
    ("most", "expected"), [(0, {}), (1, {"B": 2024}), (2, {"B": 2024, "C": 2023})]
)
def test_a_report_stands_in_for_as_many_years_as_are_set(most, expected):
    rows = A + of_b("b") + item_rows("c", 2015, [2023], unit_id="C")
    known = completed(fleet(rows, settings={"gate": {"stand_in_years": most}}))
    assert known.stand_ins == expected
    assert set(known.held["unit_id"]) == {"A", *expected}
    assert [each.value for each in known.findings] == list(expected)
    assert len(forecasting.absences_of(known).left_out(2025)) == (most == 0)


def test_what_others_have_told_of_its_items_counts():
    rows = A + of_b("kept", "moved", "repaired", "scrapped", status="awaiting_kr", meter=900.0)
    rows += (
        item_rows("moved", 2015, [2025])
        + of_b("gone", status="written_off")
        + of_b("lost", years=[2023])
    )
    events = log(("repaired", 2025, "kr"), ("scrapped", 2025, "written_off"))
    known = completed(fleet(rows, settings=ON, kr_log=events))
    assert held(known, "item_id", "unit_id", "status", "last_kr_year", "meter") == [
        ["a", "A", "in_service", "", ""],
        ["kept", "B", "awaiting_kr", "", ""],
        ["moved", "A", "in_service", "", ""],
        ["repaired", "B", "in_service", 2025, ""],
    ]
    lives = forecasting.record_of(known).lives(2025).held
    assert lives.waiting.tolist() == [False, True, False, False]


def test_a_copy_is_no_evidence_of_a_year_without_kr():
    rows = simulated_rows(1, types=1, items=150)
    late = (rows["unit_id"] == "unit 0") & (rows["report_year"] == rows["report_year"].max())
    left_out, stood_in = (completed(fleet(rows[~late], settings=each)) for each in (None, ON))
    assert len(stood_in.held) > 1.4 * len(left_out.held)
    fitted = []
    for each in (left_out, stood_in):
        lives = forecasting.record_of(each).lives(each.year)
        fitted.append(
            pd.DataFrame({"entry": lives.entry, "time": lives.time, "upper": lives.upper})
        )
    pd.testing.assert_frame_equal(*fitted)


def test_a_plan_marks_what_stands_in_wherever_it_counts(office):
    settings = '[plan]\nstrategy = "norm"\nsimulations = 200\n[gate]\nstand_in_years = 1\n'
    office.write("krplan.toml", settings)
    for unit, year in (("A", 2024), ("A", 2025), ("B", 2024)):
        office.report(unit, year, [item(f"{unit}1", 2018)])
    assert "leaves out" not in office.succeed("ingest").err
    assert "as reported for 2024" in office.succeed("plan").out
    out = office.last_output
    for table in ("items", "units", "proposal"):
        marks = {(row["unit_id"], row["stand_in_from"]) for row in read_csv(out / f"{table}.csv")}
        assert marks == {("A", ""), ("B", "2024")}
    page = (out / "report.html").read_text("utf-8")
    assert "rests on old reports: 1 of its 2 items" in page
    assert "only part of the fleet" not in page
    assert "its row of 2024 stands in" in office.succeed("explain", "--item", "B1").out
