import numpy as np
import pandas as pd
import pytest

from krplan.risk import Note
from tasks.texts import catalogue
from tests.fleets import fleet, item_rows, madison_fleet, simulated_rows
from tests.tasks.forecasting.plans import of, planned


def repaired_after(lives):
    """One report, of items that each had one KR."""
    return [
        row
        for number, life in enumerate(lives)
        for row in item_rows(str(number), 1990, [2025], [1990 + life])
    ]


def notes(forecast, strategy):
    keys = of(forecast.parameters, strategy)["note_keys"].fillna("")
    return [{key.removeprefix("fit_note.") for key in cell.split()} for cell in keys]


def test_every_note_has_its_texts():
    texts = {key: entry for key, entry in catalogue().items() if key.startswith("fit_note.")}
    assert {f"fit_note.{note.value}" for note in Note} <= set(texts)
    assert all(entry["en"] and entry["ru"] for entry in texts.values())


@pytest.mark.parametrize(
    "lives, note",
    [
        ([8, 9, 10, 11], "few_lives"),
        ([9] * 6, "equal_lives"),
        ([4, 5, 6, 19, 20, 21] * 20, "weibull_rejected"),
        ([0, 0, 1, 1, 2, 30], "no_mode"),
    ],
)
def test_notes_of_condition(lives, note):
    forecast = planned(fleet(repaired_after(lives)))
    row = of(forecast.parameters, "condition").iloc[0]
    assert notes(forecast, "condition") == [{note}]
    assert row["note"] == catalogue()[f"fit_note.{note}"]["en"]
    assert row["events"] == len(lives)
    assert pd.isna(row["scale"]) == note.endswith("lives")


def test_condition_fits_lives_divided_by_their_coefficients():
    rows = pd.DataFrame(repaired_after([4, 5, 6, 7, 8])).assign(climate="harsh")
    settings = {"coefficients": {"climate": {"harsh": 0.5}}}
    row = of(planned(fleet(rows, settings=settings)).parameters, "condition").iloc[0]
    assert (row["mean"], row["variance"]) == (12, 10)


def test_a_fit_to_survivors_says_so_and_shows_no_observed_curve():
    forecast = planned(fleet(repaired_after(range(5, 15))))
    assert "survivors_only" in notes(forecast, "risk")[0]
    assert of(forecast.curves, "risk")["observed"].isna().all()
    assert of(forecast.parameters, "risk")["aic_weibull"].isna().all()


def test_an_undated_kr_is_marked_on_the_item_and_the_type():
    rows = [
        {"item_id": "1", "commissioned_year": 2010, "kr_count": 1},
        {"item_id": "2", "commissioned_year": 2010, "kr_count": 0, "equipment_type": "truck"},
    ]
    forecast = planned(fleet(rows))
    assert forecast.items["life_start_estimated"].tolist() == [True, False] * 3
    assert notes(forecast, "norm") == [{"undated_kr"}, set()]


def test_buses_without_a_kr_lean_on_their_family():
    forecast = planned(madison_fleet())
    names = of(forecast.parameters, "risk")["equipment_type"]
    for strategy, note in (("risk", "no_events"), ("condition", "few_lives")):
        noted = [note in each for each in notes(forecast, strategy)]
        assert names[noted].tolist() == ["d309", "g870", "rt50"]


@pytest.mark.parametrize("law", ["weibull", "lognormal"])
def test_aic_tells_the_true_law(law):
    forecast = planned(fleet(simulated_rows(1, types=1, items=1500, first_year=2018, law=law)))
    row = of(forecast.parameters, "risk").iloc[0]
    assert row[["aic_weibull", "aic_lognormal", "aic_gamma"]].idxmin() == f"aic_{law}"
    assert ("rival_fits_better" in notes(forecast, "risk")[0]) == (law != "weibull")
    assert row["scale_low"] < row["scale"] < row["scale_high"]
    assert row["shape_low"] < row["shape"] < row["shape_high"]


def test_the_observed_curve_allows_for_late_entry():
    # Only 2021 is watched. In it 3 of 12 lives end at age 5, and 3 of 6 at age 6.
    rows = [
        row
        for number, (year, krs) in enumerate(
            [(2016, [2021])] * 3 + [(2016, [])] * 9 + [(2015, [2021])] * 3 + [(2015, [])] * 3
        )
        for row in item_rows(str(number), year, [2021], krs)
    ]
    curve = of(planned(fleet(rows)).curves, "risk").set_index("age").dropna()
    assert curve.index.tolist() == [4.5, 5.5, 6.5]
    start = curve["fitted"][4.5]
    assert np.allclose(curve["observed"], start * np.array([1, 3 / 4, 3 / 8]), atol=1e-6)
