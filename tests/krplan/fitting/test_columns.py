import math
import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from krplan.errors import DataError
from krplan.fitting import RowError, fit_weibull

TIME, EVENT = [2, 3, 5, 8], [1, 0, 1, 1]


@pytest.mark.parametrize(
    ("table", "column", "reason"),
    [
        ({"time": [2, 0, 5]}, "time", "exactly age 0"),
        ({"time": [2, 0, 5], "upper": [3, 0, 6]}, "time", "exactly age 0"),
        ({"time": [2, -1, -5]}, "time", "-1 is negative"),
        ({"time": [2, None, 5]}, "time", "missing"),
        ({"time": [2, math.inf, 5]}, "time", "infinite"),
        ({"time": [2, "3 years", 5]}, "time", "'3 years' is not a number"),
        ({"time": np.ma.array([2, 3, 5], mask=[0, 1, 0])}, "time", "missing"),
        ({"entry": [0, 4, 1]}, "entry", "age 4 is after the exit"),
        ({"entry": [0, 4, 1], "upper": [3, 4, 6]}, "entry", "after the exit"),
        ({"entry": [0, 4, 1], "upper": [3, None, 6]}, "entry", "after the exit"),
        ({"entry": [0, -2, 1]}, "entry", "negative"),
        ({"event": [1, 2, 0]}, "event", "2 is not 0 or 1"),
        ({"event": [1, -1, 0]}, "event", "-1 is not 0 or 1"),
        ({"event": pd.array([True, None, False])}, "event", "missing"),
        ({"upper": [3, 1, 6]}, "upper", "swapped"),
        ({"upper": [3, 4, 6], "event": [1, 0, 1]}, "upper", "event is 0"),
        ({"count": [1, -3, 1]}, "count", "not a number of items"),
        ({"count": [1, 1e13, 1]}, "count", "not a number of items"),
        ({"count": [1, math.nan, 1]}, "count", "missing"),
    ],
)
def test_a_row_that_cannot_be_a_life_is_named(table, column, reason):
    with pytest.raises(RowError, match=reason) as caught:
        fit_weibull(**{"time": [2, 3, 5]} | table)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.index, error.column) == (1, column)
    assert str(error).startswith(f"row 2 (index 1), {column}: ")


def test_the_first_faulty_row_is_named_whatever_its_fault():
    with pytest.raises(RowError, match=r"index 0\), count"):
        fit_weibull([1, -2], count=[-1, 1])


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        ({"time": 5}, "flat list"),
        ({"time": [[1, 2], [3, 4]]}, "flat list"),
        ({"time": [[1, 2], [3]]}, "flat list"),
        ({"time": TIME, "event": [1, 0]}, "`event` has 2 values and `time` has 4"),
        ({"time": [True, False]}, "meant as `event`"),
        ({"time": pd.to_timedelta(TIME, unit="D")}, "dates or durations"),
    ],
)
def test_a_column_of_the_wrong_form_is_named(table, reason):
    with pytest.raises(DataError, match=reason):
        fit_weibull(**table)


@pytest.mark.parametrize(
    "table",
    [
        {"time": tuple(TIME), "event": np.array(EVENT, bool)},
        {"time": np.array(TIME, np.uint8), "event": np.array(EVENT, np.float32)},
        {"time": pd.Series(TIME, index=[9, 7, 8, 0], dtype="Int64"), "event": EVENT},
        {"time": [Decimal(age) for age in TIME], "event": EVENT, "entry": 0, "count": 1},
        {"time": TIME, "event": EVENT, "entry": [None, math.nan, pd.NA, ""]},
        {"time": TIME, "event": EVENT, "upper": [None] * 4},
        {"time": TIME, "event": EVENT, "upper": TIME},
        {"time": TIME, "upper": [2, None, 5, 8]},
        {"time": TIME, "upper": [2, math.inf, 5, 8]},
        {"time": [*TIME, 99], "event": [*EVENT, 1], "count": [1, 1, 1, 1, 0]},
    ],
)
def test_the_same_lives_in_another_form_give_the_same_fit(table):
    assert fit_weibull(**table) == fit_weibull(TIME, EVENT)


def test_entry_inside_an_interval_shortens_it():
    table = {"upper": [4, 6, 9], "entry": [3, 0, 0]}
    assert fit_weibull([2, 5, 8], **table) == fit_weibull([3, 5, 8], **table)
