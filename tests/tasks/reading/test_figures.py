import numpy as np
import pytest

from schemas.covariates import covariates_of
from schemas.fleet import FleetRows
from tests.tasks.reading.saving import HEADER, ROWS, as_csv, as_xlsx, found, read, values

NAN = np.nan


def with_column(header, cells, save=as_csv, toml=""):
    rows = [[*row, cell] for row, cell in zip(ROWS, cells, strict=True)]
    return read(save([[*HEADER, header], *rows]), toml=toml)


@pytest.mark.parametrize(
    ("header", "cells", "meters"),
    [
        ("meter", ["1200", "", "-", "0.5"], [1200, NAN, NAN, 0.5]),
        ("Odometer (km)", ["83,318", "76,750", "9,001", "12"], [83318, 76750, 9001, 12]),
        ("Hour meter", ["1,200.5 h", "1,200", "7h", "н/д"], [1200.5, 1200, 7, NAN]),
        ("Наработка СНЭ, м/ч", ["1 200,5", "12,345", "350 м/ч", "3"], [1200.5, 12.345, 350, 3]),
        ("Пробег с начала эксплуатации, тыс. км", ["83,3", "7", "", "0"], [83300, 7000, NAN, 0]),
    ],
)
def test_meters_are_read_as_people_type_them(header, cells, meters):
    reading = with_column(header, cells)
    np.testing.assert_equal(reading.rows["meter"].to_numpy(), meters)
    assert found(reading) == []


def test_a_reading_that_is_in_doubt_costs_its_cell_and_not_its_row():
    reading = with_column("meter", ["broken", -5, "12.345", 900], as_xlsx)
    assert found(reading) == [("value_ignored", row, "meter") for row in (2, 3, 4)]
    np.testing.assert_equal(reading.rows["meter"].to_numpy(), [NAN, NAN, NAN, 900])
    assert values(reading) == ROWS


@pytest.mark.parametrize("header", ["Mileage", "Пробег, км", "meters", "Condition date"])
def test_a_header_that_may_mean_something_else_is_neither_read_nor_an_error(header):
    reading = with_column(header, [1, 2, 3, 4])
    assert reading.rows[["meter", "condition_grade"]].isna().all(axis=None)
    assert not any(finding.is_error for finding in reading.findings)


def test_a_grade_is_a_number_or_a_word_of_the_settings():
    toml = '[condition_grades]\n"very good" = 1\n'
    reading = with_column("Оценка состояния", ["Very  Good", "3,5", "so-so", ""], toml=toml)
    np.testing.assert_equal(reading.rows["condition_grade"].to_numpy(), [1, 3.5, NAN, NAN])
    assert found(reading) == [("value_ignored", 4, "condition_grade")]


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("LOAD", ["1 200,5", "-3", "", "0,125"], [1200.5, -3, None, 0.125]),
        ("Нагрузка", ['a "b"\\', "Top", "TOP", "7"], ['a "b"\\', "Top", "Top", "7"]),
        ("Other", [1, 2, 3, 4], [None] * 4),
    ],
)
def test_covariates_are_numbers_or_categories(header, cells, expected):
    toml = '[risk]\ncovariates = ["Load", "platoon", "Absent"]\n[columns]\nLoad = "Нагрузка"\n'
    rows = FleetRows.build(with_column(header, cells, toml=toml).rows)
    columns = covariates_of(rows, ["Load", "platoon", "Absent"])
    load = columns["Load"].astype(object)
    assert load.where(load.notna(), None).tolist() == expected
    assert columns["platoon"].tolist() == ["1", "1", "2", "2"]
    assert columns["Absent"].isna().all()
