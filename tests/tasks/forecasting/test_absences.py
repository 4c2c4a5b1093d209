import pytest

from tasks.forecasting import absences_of, backtest
from tests.fleets import fleet, item_rows
from tests.tasks.forecasting.plans import lively_fleet, lively_rows, of

YEARS = [2022, 2023, 2024, 2025]
PRESENT = item_rows("present", 2015, YEARS, unit_id="A")


def in_b(years, krs=(), **columns):
    return item_rows("other", 2015, years, krs, unit_id="B", **columns)


@pytest.mark.parametrize(
    "rows, unseen, partial",
    [
        (in_b(YEARS), [], []),
        (in_b(YEARS[:3]), [2025], [2025]),
        (in_b([2022, 2024, 2025]), [2023], [2023, 2024]),
        (in_b([2022]), [2023, 2024, 2025], [2023]),
        (in_b(YEARS[2:]), [], []),
        ([*in_b([2022]), *in_b([2023], status="written_off")], [], []),
        ([*in_b([2022]), *item_rows("other", 2015, YEARS[1:], unit_id="renamed")], [], []),
        (item_rows("vanished", 2015, [2022], unit_id="A"), [], []),
    ],
)
def test_an_item_is_unseen_only_while_its_unit_sends_no_report(rows, unseen, partial):
    absences = absences_of(fleet([*PRESENT, *rows]))
    assert absences.year.tolist() == unseen
    assert absences.partial_years() == partial


def test_a_missed_report_by_hand():
    """B's items fall due by the norm, and have their KRs, in 2023 and 2024. It skips 2023."""
    rows = [
        *item_rows("a", 2015, YEARS[:3], [2023], unit_id="A"),
        *item_rows("b1", 2015, [2022, 2024], [2023], unit_id="B"),
        *item_rows("b2", 2016, [2022, 2024], [2024], unit_id="B"),
        *item_rows("b3", 2014, [2022, 2024], [2022], unit_id="B"),
    ]
    result = backtest(fleet(rows)).backtest
    columns = ["origin_year", "year", "forecast", "actual"]
    assert of(result, "norm")[columns].to_numpy().tolist() == [
        [2022, 2023, 1, 1],
        [2022, 2024, 1, 1],
        [2023, 2024, 0, 0],
    ]
    assert of(result, "last_year")["forecast"].tolist() == [0, 1, 1]


def test_a_year_that_shows_none_of_the_items_is_not_scored():
    rows = [*in_b([2024]), *item_rows("new", 2015, [2025], unit_id="A")]
    assert backtest(fleet(rows)).backtest.empty


def test_the_units_forecasts_add_up_to_the_fleets_and_have_their_own_intervals():
    rows = lively_rows(first_year=2023, items=300)
    late, in_unit = rows["report_year"] == 2025, rows["unit_id"] == "unit 0"
    whole, one, others = (
        backtest(lively_fleet(rows[kept], years=2)).backtest
        for kept in (rows.index.notna(), ~late | in_unit, ~late | ~in_unit)
    )
    last = whole["year"] == 2025
    assert one[~last].equals(whole[~last])
    for column in ("forecast", "actual"):
        assert list((one[column] + others[column])[last]) == pytest.approx(
            list(whole[column][last]), abs=1e-5
        )
    assert one["high"][last].sum() < whole["forecast"][last & whole["high"].notna()].sum()
