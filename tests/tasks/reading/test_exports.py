"""What exports hold beside the fleet: rows to skip, work orders, orders, ages and blank types."""

import pytest

from schemas.findings import FindingsError
from tests.tasks.reading.saving import FORMATS, HEADER, ROWS, as_csv, changed, found, read, values
from tests.tasks.reading.tables import TYPES, read_tables, rules

LEASED = [
    [*HEADER, "Ownership"],
    *([*row, own] for row, own in zip(ROWS, ["Own", "LEASED ", None, "own"], strict=True)),
]
ORDERS = """Asset ID,Event,{status},Date
1,Overhaul,Completed,2019-05-01
2,Overhaul,Cancelled,2020-05-01
3,Brake job,Planned,soon
4,Overhaul,,2021-05-01
5,Overhaul,Invoiced,2022-05-01
6,Overhaul,Выполнен,
7,other,Completed,
"""


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize(("cells", "kept"), [('"Leased"', [0, 2, 3]), ('["leased", ""]', [0, 3])])
def test_rows_are_skipped_by_any_column_and_counted(suffix, cells, kept):
    reading = read(
        FORMATS[suffix](LEASED), f"r.{suffix}", f"[input.skip_rows]\nownership = {cells}"
    )
    assert values(reading) == [ROWS[at] for at in kept]
    assert found(reading) == [("rows_skipped", 3, None)]
    assert reading.findings[0].message.startswith(f"{4 - len(kept)} row")


def test_a_skipped_row_needs_no_known_type():
    rows = changed("equipment_type", {1: "Trailer"})
    reading = read(as_csv([HEADER, *rows]), toml='[input.skip_rows]\nequipment_type = "Trailer"')
    assert (len(reading.rows), rules(reading.findings)) == (3, ["rows_skipped"])


def log_of(text, toml=""):
    reference, warnings = read_tables(toml, kr_log=text)
    return reference.kr_log["item_id"].tolist(), [(each.rule, each.row) for each in warnings]


@pytest.mark.parametrize("header", ["Status", "Work order status", "Статус заказа"])
def test_only_finished_work_is_an_event(header):
    assert log_of(ORDERS.format(status=header)) == (
        ["1", "4"],
        [("rows_skipped", 3), ("work_status_unknown", 6), ("rows_skipped", 7)],
    )


def test_a_projects_own_work_statuses_outrank_ours():
    toml = (
        '[columns]\nwork_status = "Stage"\n[work_statuses]\ndone = "Invoiced"\nopen = "Completed"'
    )
    assert log_of(ORDERS.format(status="Stage"), toml)[0] == ["4", "5"]


def test_a_status_that_is_the_items_leaves_the_log_whole():
    log = "item_id,year,Status\n1,2019,In service\n2,2020,Stored\n"
    assert log_of(log) == (["1", "2"], [("column_ignored", 1)])


def test_a_log_skips_rows_too():
    log = "item_id,year,PMType\n1,2019,PM02\n2,2020,PM03\n"
    assert log_of(log, '[input.skip_rows]\nPMType = "PM02"') == (["2"], [("rows_skipped", 2)])


@pytest.mark.parametrize("word", ["on_order", "On order", "Under construction", "заказано"])
def test_an_item_on_order_is_counted_and_left_out(word):
    ordered = [[2024, "Depot 1", each, "New type", 2027, word] + [None] * 5 for each in (None, "5")]
    reading = read(as_csv([HEADER, *ROWS, *ordered]))
    assert (values(reading), found(reading)) == (ROWS, [("items_on_order", 6, "status")])
    assert reading.findings[0].message.startswith("2 items")


def test_a_year_ahead_is_an_order_only_if_the_project_says_so():
    content = as_csv([HEADER, *changed("commissioned_year", {1: 2025})])
    assert found(read(content)) == [("commissioned_after_report", 3, "commissioned_year")]
    reading = read(content, toml="[input]\nlater_years_are_orders = true")
    assert (len(reading.rows), found(reading)) == (3, [("items_on_order", 3, "status")])


def aged(header, ages, toml="", more=()):
    rows = [[2024, "A", f"N{n}", "Truck T-8", age, *more] for n, age in enumerate(ages)]
    return read(
        as_csv([[*HEADER[:4], header, *["Year commissioned"] * len(more)], *rows]), toml=toml
    )


@pytest.mark.parametrize(
    ("header", "ages"),
    [
        ("Age", [0, 7, 7.6]),
        ("Возраст, лет", ["0,5", "7 лет", "90 мес."]),
        ("Age (years)", ["0", "7 yrs", "7"]),
    ],
)
def test_an_age_stands_for_the_year(header, ages):
    reading = aged(header, ages)
    assert (reading.rows["commissioned_year"].tolist(), found(reading)) == ([2024, 2017, 2017], [])


def test_ages_in_months_under_the_projects_own_header():
    reading = aged("Tenure, months", [11, 12], '[columns]\nage_years = "Tenure, months"')
    assert reading.rows["commissioned_year"].tolist() == [2024, 2023]


@pytest.mark.parametrize("age", [-1, 2014, "old", "7 km"])
def test_what_is_no_age_is_refused(age):
    assert ("unreadable_value", 3, "commissioned_year") in found(aged("Age", [3, age]))


def test_a_year_outranks_an_age_which_can_still_be_a_covariate():
    reading = aged("Age", [3], '[risk]\ncovariates = "Age"', more=[2001])
    assert reading.rows[["commissioned_year", "covariates"]].values.tolist() == [
        [2001, '{"Age":"3"}']
    ]
    assert found(aged("Age", [3], more=[2001])) == []


def test_a_blank_type_takes_the_default_and_says_so():
    content = as_csv([HEADER, *changed("equipment_type", {2: None, 3: "N/A"})])
    assert rules(read(content).findings) == ["missing_value"] * 2
    reading = read(content, toml='[defaults]\nequipment_type = "Truck T-8"')
    assert (values(reading), found(reading)) == (ROWS, [("type_assumed", 4, "equipment_type")])


def test_one_id_under_two_types_is_a_finding_unless_each_type_has_its_own_numbers():
    def twice(years):
        cranes = [[2024, "A", n, "Crane C-16", 2000 + n] for n in range(3)]
        trucks = [[2024, "A", n, "Truck T-8", year] for n, year in enumerate(years)]
        return found(read(as_csv([HEADER[:5], *cranes, *trucks])))

    assert twice([2000]) == [("id_in_two_types", 5, "equipment_type")]
    assert twice([2000, 2011, 2012]) == []


def test_a_report_cannot_hold_a_later_write_off():
    row = [*ROWS[0][:5], "written_off", "03.02.2025"]
    reading = read(as_csv([[*HEADER[:6], "Disposal date"], row]))
    assert found(reading) == [("write_off_after_report", 2, "written_off_year")]
    assert reading.findings[0].is_error


VANS = """equipment_type,family,norm_years,kr_cost
Van A,Vans,8,9000
Van B,vans,10,
Van C,Vans,,
Chief's light command car,,,
"""


def figures(reference):
    return reference.equipment_types[["norm_years", "kr_cost"]].values.tolist()


def test_blanks_come_from_the_family_and_then_the_defaults():
    toml = "[defaults]\nnorm_years = 12\nkr_cost = 20_000.50"
    reference, warnings = read_tables(toml, equipment_types=VANS)
    assert figures(reference) == [[12, 2_000_050], [8, 900_000], [10, 900_000], [9, 900_000]]
    assert rules(warnings) == ["value_borrowed"] * 4
    assert reference.borrowed["norm_years"] == {
        "Van C": "family",
        "Chief's light command car": "defaults",
    }


def test_the_row_of_the_family_itself_outranks_its_median():
    types = VANS.replace("Chief's light command car,,,", "Vans,,20,1")
    assert figures(read_tables(equipment_types=types)[0])[2] == [20, 100]


def test_with_defaults_a_list_of_names_is_enough():
    names = "Type\nHeavy duty dump truck\nVan\nDirector's car\n"
    reference, _ = read_tables("[defaults]\nnorm_years = 12\nkr_cost = 5", equipment_types=names)
    assert figures(reference) == [[12, 500]] * 3


def test_types_without_a_family_lend_nothing():
    with pytest.raises(FindingsError) as refusal:
        read_tables(equipment_types=TYPES + "Fan,,100\n")
    assert [(each.rule, each.column) for each in refusal.value.findings] == [
        ("missing_value", "norm_years")
    ]
