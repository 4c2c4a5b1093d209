"""One register and a log, beside the yearly reports of the same fleet."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.register import (
    FIRST,
    LAST,
    Form,
    as_register,
    fleet_of,
    forecast_of,
    log_of,
    whole_history,
)
from schemas.inputs import REFERENCE_MODELS
from schemas.vocabulary import STATUSES
from tasks import forecasting
from tasks.history import completed
from tests.fleets import fleet, item_rows
from tests.projects import item, read_csv


def with_log(rows, log, since=None, renames=()):
    """An event is (item_id, year), or a dict."""
    events = [
        e if isinstance(e, dict) else dict(zip(("item_id", "year"), e, strict=True)) for e in log
    ]
    events = [{"event": "kr", "row": row} | event for row, event in enumerate(events, 2)]
    known = fleet(rows, settings={"history": {"log_from_year": since}})
    tables = {"kr_log": events, "renames": renames}
    reference = replace(
        known.reference,
        **{name: REFERENCE_MODELS[name].build(given) for name, given in tables.items()},
    )
    return completed(replace(known, reference=reference))


def gone(item_id, year, event="written_off", **more):
    return {"item_id": item_id, "year": year, "event": event, **more}


def lives(known):
    found = forecasting.record_of(known).lives(known.year)
    names = ("first", "start_year", "end_year", "outcome", "entry", "time", "upper")
    return pd.DataFrame({name: getattr(found, name) for name in names})


def told(known, rule="log_disagrees"):
    return [(each.row, each.message) for each in known.findings if each.rule == rule]


@pytest.mark.parametrize("seed", range(3))
def test_any_overlap_gives_the_lives_of_the_yearly_reports(seed):
    rows = whole_history(seed, 60, write_off_scale=20.0)
    years = [*np.random.default_rng(seed).choice(range(FIRST, LAST), seed * 4, replace=False), LAST]
    mixed = fleet_of(rows[rows["report_year"].isin(years)], log_of(rows))
    fitted = [lives(each).dropna(subset="entry") for each in (mixed, fleet_of(rows))]
    assert fitted[0].to_json(orient="values") == fitted[1].to_json(orient="values")
    assert not mixed.findings


def test_a_register_and_a_log_give_the_forecast_and_origins_of_the_yearly_reports():
    rows = whole_history(1, 150, write_off_scale=35.0)
    yearly, origins = forecast_of(fleet_of(rows))
    volume, own_origins = forecast_of(as_register(rows, Form()))
    assert volume == pytest.approx(yearly, rel=0.03)
    assert own_origins == origins == set(range(FIRST, LAST))


def test_a_registers_years_of_write_off_are_as_good_as_the_logs():
    rows = whole_history(0, 60, write_off_scale=20.0)
    log, last = log_of(rows), rows.drop_duplicates(["equipment_type", "item_id"], keep="last")
    left = last["report_year"].where(last["status"] == "written_off")
    register = last.assign(report_year=LAST, written_off_year=left)
    dated = fleet_of(register, log[log["event"] == "kr"])
    fitted = [lives(each).dropna(subset="entry") for each in (dated, fleet_of(rows))]
    assert left.count() > 10
    assert fitted[0].to_json(orient="values") == fitted[1].to_json(orient="values")
    assert not dated.findings


def test_a_date_from_before_the_log_is_not_known_before_its_report():
    known = with_log(
        item_rows("1", 2000, [2025], [2012]) + item_rows("2", 2020, [2025], [2024]),
        [("2", 2024)],
        2023,
    )
    assert known.rows["last_kr_year"].fillna(0).tolist() == [0, 0, 2012, 0, 2024, 2024]
    assert known.rows["kr_count"].tolist() == [1, 1, 1, 0, 1, 1]
    assert lives(known)["entry"][1] == 13.5


def test_old_items_without_a_count_are_not_taken_for_never_repaired():
    bare = {"last_kr_year": None, "kr_count": None}
    register = item_rows("old", 1990, [2025], **bare) + item_rows("young", 2018, [2025], **bare)
    known = with_log(register, [("old", 2022), ("young", 2024)], 2020)
    first = lives(known).query("first and entry.notna()")
    assert first[["start_year", "end_year"]].to_numpy().tolist() == [[2018, 2024]]
    assert [each.rule for each in known.findings] == ["register_of_survivors", "past_before_log"]
    whole = with_log(register, [("old", 2010), ("old", 2022), ("young", 2024)], 2020)
    assert whole.rows["kr_count"][0] == 1
    assert not told(whole, "past_before_log")


@pytest.mark.parametrize(
    ("reported", "logged", "counted", "said"),
    [
        ([2022], [2022, 2022], [2022], None),
        ([2022], [2021], [2022], "a year off"),
        ([2022], [], [2022], "which the log lacks"),
        ([], [2022], [2022], "that the reports do not show"),
        ([2021], [2021, 2024], [2021, 2024], "that the reports do not show"),
    ],
)
def test_each_kr_counts_once_and_a_disagreement_is_told(reported, logged, counted, said):
    years = range(2020, 2026)
    rows = item_rows("1", 2015, years, reported) + item_rows("2", 2010, years, [2019, 2025])
    known = with_log(rows, [*(("1", year) for year in logged), ("2", 2025)], 2020)
    assert lives(known)["end_year"].dropna().tolist() == [*counted, 2019, 2025]
    assert [said in message for _, message in told(known)] == ([True] if said else [])


def test_other_disagreements_and_unused_events_are_told_with_their_rows():
    register = item_rows("1", 2021, [2025], [2022, 2024]) + item_rows("2", 2015, [2025])
    known = with_log(register, [("1", 2024), gone("2", 2023), ("9", 2022), ("2", 2026)], 2020)
    [(row, write_off), (_, count)] = told(known)
    assert (row, "is written off in 2023" in write_off, "kr_count of 2" in count) == (3, True, True)
    assert [row for row, _ in told(known, "log_unused")] == [4, 5]
    assert len(known.held) == 2


def test_a_log_that_is_no_longer_kept_fills_no_later_year():
    known = with_log(item_rows("1", 2010, [2025], [2018, 2024]), [("1", 2018)])
    assert known.rows["report_year"].tolist() == [2018, 2025]
    assert "The log ends in 2018" in told(known)[0][1]
    assert told(known, "log_start_assumed")


def test_items_that_left_failed_or_were_replaced_come_back_from_the_log():
    log = [
        gone("a", 2022, "failed", commissioned_year=2014),
        gone("b", 2023),
        (
            "a",
            2020,
        ),
    ]
    register = item_rows("b", 2023, [2025]) + item_rows("c", 2011, [2025], status="written_off")
    found = lives(with_log(register, log, 2020)).fillna(-1)
    assert found[["start_year", "end_year", "outcome"]].to_numpy().tolist() == [
        *([2014, 2020, 0], [2020, 2022, 0]),  # a: a KR, and then a failure
        *([-1, -1, 3], [2023, -1, 2]),  # b: one of unknown age, and the new one
        [2011, -1, 3],  # c: nothing says when it left
    ]
    assert found["entry"].tolist() == [5.5, 0.5, -1, 0, -1]


def test_an_event_without_a_type_follows_its_items_new_number():
    renames = [{"old_type": "pump", "new_type": "pump", "old_item_id": "07", "new_item_id": "7"}]
    known = with_log(item_rows("7", 2018, [2025], [2023]), [("07", 2023)], 2020, renames)
    assert [each.rule for each in known.findings] == ["register_of_survivors"]


def test_a_wait_and_a_long_kr_last_through_the_years_between_reports():
    rows = item_rows("1", 2010, [2020], status="awaiting_kr")
    rows += item_rows("1", 2010, [2024], status="in_kr")
    known = with_log(rows, [("1", 2023)], 2020)
    assert known.rows["status"].tolist() == [*["awaiting_kr"] * 3, "in_kr", "in_kr"]
    assert lives(known)["start_year"].tolist() == [2010, 2023]


def test_a_project_with_a_register_and_a_log_plans_and_explains(office, without_documents):
    rows = [item(f"0{n}", 2005 + n, kr_count="") for n in range(9)] + [item("x", "", kr_count="")]
    office.report("A", 2025, rows)
    events = "".join(f"0{n},15.03.{2022 + n % 3}\n" for n in range(9))
    office.write("reference/kr_log.csv", f"Serial number,Date\n{events}77,2022\nx,2023\n")
    assert "commissioning_unknown" in office.succeed("ingest").err
    office.succeed("plan")
    assert {row["origins"] for row in read_csv(office.last_output / "scores.csv")} == {"3"}
    [unused] = [each for each in office.findings() if each["rule"] == "log_unused"]
    assert (unused["file"], unused["row"]) == ("reference/kr_log.csv", "11")
    explained = office.succeed("explain", "--item", "x").out
    assert "reference/kr_log.csv" in explained
    assert "Its commissioning year is blank, and taken as" in explained


def garbled(seed):
    """Reports and a log whose every cell is random, as if all the gate's rules had been waived."""
    random = np.random.default_rng(seed)

    def some(values, count, blank=0.0):
        return pd.Series(random.choice(values, count)).mask(random.random(count) < blank)

    number, year = np.nonzero(random.random((12, 8)) < random.uniform(0.1, 0.6))
    n, m, kinds = len(year), random.integers(1, 40), ["crane", "pump"]
    commissioned = some([0, 1990, 2012, 2019, 2021, 2023], n).clip(upper=2018 + year)
    rows = {
        "report_year": 2018 + year,
        "item_id": number.astype(str),
        "equipment_type": np.array(kinds)[number % 2],
        "unit_id": some(["A", "B"], n),
        "commissioned_year": commissioned.where(random.random(n) < 0.3, 2005),
        "status": some([*["in_service"] * 4, *STATUSES], n),
        "last_kr_year": some(range(2010, 2026), n, random.random()).clip(upper=2018 + year),
        "kr_count": some(range(4), n, random.random()),
    }
    log = {
        "item_id": some(range(15), m).astype(str),
        "equipment_type": some(kinds, m, 0.5),
        "year": some(range(2008, 2028), m),
        "event": some(["kr", "kr", "written_off", "failed", "other"], m),
        "commissioned_year": some(range(2000, 2026), m, 0.5),
    }
    return (
        pd.DataFrame(rows),
        pd.DataFrame(log).to_dict("records"),
        [None, 2015, 2022, 2030][seed % 4],
    )


@pytest.mark.parametrize("seed", [1, 2, 3, 68])
def test_any_log_keeps_the_reported_rows_and_the_held_items(seed):
    rows, log, since = garbled(seed)
    reported, known = fleet(rows), with_log(rows, log, since)
    key = ["equipment_type", "item_id", "report_year", "status", "unit_id"]
    found = [tuple(row) for row in known.rows[key].to_numpy()]
    assert [row[:3] for row in found] == sorted({row[:3] for row in found})
    assert {tuple(row) for row in reported.rows[key].to_numpy()} <= set(found)
    assert known.held["item_id"].tolist() == reported.held["item_id"].tolist()
    assert known.rows["commissioned_year"].between(1900, known.rows["report_year"]).all()
    assert not (lives(known)["time"] < lives(known)["entry"]).any()


@pytest.mark.parametrize(
    ("each_year", "end", "is_stale"),
    [(8, 2024, True), (8, 2025, False), (2, 2024, False), (2, 2020, True)],
)
def test_a_log_that_stops_before_a_register_without_krs(each_year, end, is_stale):
    log = [(str(n), end - n % 5) for n in range(5 * each_year)]
    bare = {"last_kr_year": None, "kr_count": None}
    register = [row for id_, _ in log for row in item_rows(id_, 2010, [2025], **bare)]
    assert bool(told(with_log(register, log), "log_stale")) == is_stale
    dated = [row for id_, year in log for row in item_rows(id_, 2010, [2025], [year])]
    assert not told(with_log(dated, log), "log_stale")
