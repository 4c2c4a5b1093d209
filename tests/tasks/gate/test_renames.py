"""An item stays itself, whatever it is called."""

import pandas as pd
import pytest

from schemas.findings import FindingsError
from schemas.renames import Rename, Renames
from tasks.planning import load_fleet
from tasks.project.files import ProjectFolder
from tests.projects import TYPES, Office, item

HEADER = "old_type,new_type,old_item_id,new_item_id,year\n"


def items(kind, form, first=1):
    return [
        item(form.format(n), 2005 + n, equipment_type=kind, last_kr_year=2015 + n, kr_count=1)
        for n in (first, first + 1)
    ]


def test_the_proposed_rows_give_the_fleet_that_always_had_its_names(office, tmp_path):
    before = [*items("pump", "{:03}"), *items("pump", "a{}", 3), *items("pump", "c{}", 5)]
    now = [*items("pump", "{}"), *items("pump", "b{}", 3), *items("crane", "c{}", 5)]
    before, now = before + items("van", "v{}", 7), now + items("truck", "v{}", 7)
    always = Office.empty(tmp_path / "always")
    for each, first in ((office, before), (always, now)):
        each.write("reference/equipment_types.csv", TYPES + "van,8,1\ntruck,8,1\n")
        each.report("A", 2024, first)
        each.report("A", 2025, now)
        each.succeed("ingest")
    assert {row["rule"] for row in office.findings()} == {"item_renamed"}
    proposed = office.folder / "findings/proposed-renames.csv"
    assert proposed.read_text("utf-8-sig").split()[1:] == [
        *("pump,crane,c5,c5", "pump,crane,c6,c6", "pump,pump,001,1", "pump,pump,002,2"),
        *("pump,pump,a3,b3", "pump,pump,a4,b4", "van,truck,,"),
    ]
    proposed.rename(office.folder / "reference/renames.csv")
    assert office.succeed("ingest").err == ""
    pd.testing.assert_frame_equal(load_fleet(office.folder).rows, load_fleet(always.folder).rows)


@pytest.mark.parametrize("kinds", [("pump", "feeder"), ("feeder", "pump")])
def test_an_unknown_type_with_twins_gets_the_row_that_lets_it_in(office, kinds):
    for year, kind in zip((2024, 2025), kinds, strict=True):
        office.report("A", year, items(kind, "{}"))
    # Neither a new type nor one that is made of two has a single former name.
    office.report("B", 2024, [item("7"), item("8", equipment_type="crane")])
    others = [item(id_, equipment_type="rig") for id_ in "78"]
    office.report("B", 2025, [*others, item("9", 2025, equipment_type="van")])
    assert "2 of its items as" in office.run("ingest").err
    proposed = office.folder / "findings/proposed-renames.csv"
    assert proposed.read_text("utf-8-sig").split()[1:] == ["feeder,pump,,"]
    proposed.rename(office.folder / "reference/renames.csv")
    (office.folder / "reports/B-2025.csv").unlink()
    office.succeed("ingest")
    assert office.accepted("unit_id, equipment_type").count(("A", "pump")) == 4


def test_an_item_with_another_past_or_two_candidates_is_no_twin(office):
    office.report("A", 2024, [item("1", 2010), item("2", 2011, last_kr_year=2018, kr_count=1)])
    office.report("A", 2025, [item("x", 2010), item("y", 2010), item("02", 2011)])
    office.succeed("ingest")
    assert [row["rule"] for row in office.findings()] == ["item_vanished"] * 2


def test_an_old_type_need_not_stay_in_the_table_but_is_unknown_after_its_year(office):
    office.write("reference/renames.csv", HEADER + "Old pump,PUMP,,,2024\n")
    office.write("reference/contractors.csv", "contractor,equipment_type\nWorks,old pump\n")
    for year in (2023, 2024):
        office.report("A", year, [item("1", equipment_type="old-pump")])
    office.run("ingest")
    assert office.accepted("report_year, equipment_type") == [(2023, "pump")]
    assert [(row["rule"], row["value"]) for row in office.findings()] == [
        ("unknown_type", "old-pump")
    ]
    contractors = ProjectFolder(office.folder).inputs().reference.contractors
    assert contractors["equipment_type"].tolist() == ["pump"]


def test_ids_that_changed_hands_are_told_apart_by_the_year():
    swap = [Rename("a", "a", "1", "2", 2024), Rename("a", "a", "2", "1", 2024), Rename("a", "b")]
    frame = pd.DataFrame({"equipment_type": ["a", "a", "a", "c"], "item_id": ["1", "2", "3", "1"]})
    assert Renames(swap).applied(frame, 2023).to_numpy().tolist() == [
        ["b", "2"], ["b", "1"], ["b", "3"], ["c", "1"],
    ]  # fmt: skip
    assert Renames(swap).applied(frame, 2024)["item_id"].tolist() == ["1", "2", "3", "1"]
    assert Renames(swap).applied(frame[["equipment_type"]], 2023).squeeze().tolist() == list("bbbc")


@pytest.mark.parametrize(
    ("rows", "present"),
    [
        ([Rename("a", "old", year=2023), Rename("a", "a", "7", "8", 2024)], ("old", "7")),
        ([Rename("a", "b", year=2024), Rename("a", "a", "7", "8", 2023)], ("b", "8")),
        ([Rename("a", "b", year=2023), Rename("b", "b", "7", "8", 2024)], ("b", "8")),
        ([Rename("a", "b", year=2023), Rename("a", "c", "7", "8", 2023)], ("c", "8")),
        ([Rename("a", "b", year=2023), Rename("a", "a", "7", "7", 2023)], ("a", "7")),
        ([Rename("a", "b", year=2023), Rename("a", "a", "7", "8")], ("b", "8")),
        ([Rename("a", "b"), Rename("a", "a", "7", "8", 2024)], ("b", "8")),
    ],
)
def test_renames_apply_by_their_years_whatever_the_order_of_the_rows(rows, present):
    for ordered in (rows, rows[::-1]):
        assert Renames(ordered).present_name("a", "7", 2022) == present


@pytest.mark.parametrize(
    ("rows", "rule"),
    [
        ("pump,crane,,,\ncrane,pump,,,\n", "duplicate_reference"),
        ("pump,crane,1,,\npump,pump,1,2,\n", "duplicate_reference"),
        ("pump,hoist,,,\n", "unknown_type"),
        ("pump,pump,,7,\n", "missing_value"),
    ],
)
def test_a_rename_that_leads_nowhere_is_refused(office, rows, rule):
    office.write("reference/renames.csv", HEADER + rows)
    with pytest.raises(FindingsError) as refusal:
        _ = ProjectFolder(office.folder).inputs().reference
    assert [finding.rule for finding in refusal.value.findings] == [rule]
