from tasks.history import completed
from tests.fleets import fleet, item_rows
from tests.projects import item

BLANK = 0


def years(rows):
    known = completed(fleet(rows)).rows
    return list(zip(known["commissioned_year"], known["age_estimated"].fillna(False), strict=True))


def test_a_blank_year_comes_from_the_items_other_reports():
    rows = (
        item_rows("1", BLANK, [2020]) + item_rows("1", 2001, [2021]) + item_rows("1", BLANK, [2022])
    )
    assert years(rows) == [(2001, False)] * 3


def test_or_else_from_the_items_like_it_or_the_norm():
    rows = [
        *(row for n in (2016, 2018, 2024) for row in item_rows(f"a{n}", n, [2025])),
        *item_rows("b", 1990, [2025], [2015]),
        *item_rows("c", BLANK, [2025]),
        *item_rows("d", BLANK, [2025], [2020]),
        *item_rows("e", BLANK, [2025], equipment_type="valve"),
        *item_rows("f", BLANK, [2025], [2020], equipment_type="valve"),
    ]
    assert years(rows)[4:] == [(2018, True), (1990, True), (2025 - 4, True), (2020 - 8, True)]


def test_the_gate_tells_a_replacement_from_a_changed_year(office):
    old = {"last_kr_year": 1990, "kr_count": 1}
    before = [item("1", 1889, **old), item("2", ""), item("3", 1950, status="written_off")]
    office.report("A", 2007, [*before, item("4", 1950)])
    office.report("A", 2017, [item("1", 2012), item("2", 2008), item("3", 2007), item("4", 2007)])
    office.run("ingest")
    assert [(each["rule"], each["row"]) for each in office.findings()] == [
        ("commissioning_changed", "5"),
        ("commissioning_unknown", "3"),
        *(("item_replaced", row) for row in "234"),
    ]
