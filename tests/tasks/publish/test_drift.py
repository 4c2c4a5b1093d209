"""The rules that compare a plan with the one before it, and with the folder."""

import pytest

from tests.projects import TYPES, YEARS, item, read_csv

pytestmark = pytest.mark.usefixtures("without_documents")


def add_short_lived_pumps(office):
    """Forty pumps of a new unit that need a KR every three years."""
    for year in YEARS:
        ages = {f"C{number:02}": 2019 + number % 3 for number in range(40)}
        rows = [
            item(name, start, kr_count=krs, last_kr_year=start + 3 * krs if krs else "")
            for name, start in ages.items()
            for krs in [(year - start) // 3]
        ]
        office.report("C", year, rows)


def found(office, rule):
    return [row for row in read_csv(office.last_output / "findings.csv") if row["rule"] == rule]


def test_a_far_move_is_a_warning_and_is_one_again_on_a_rerun(planned):
    add_short_lived_pumps(planned)
    planned.succeed("ingest")
    for _ in range(2):
        planned.succeed("plan")
        moved = found(planned, "parameter_moved")
        assert ("scale", "pump") in {(row["column"], row["value"][:4]) for row in moved}
        assert [row["value"][:4] for row in found(planned, "volume_moved")] == [
            "2026",
            "2027",
            "2028",
        ]


def test_a_move_that_is_set_to_be_an_error_blocks_until_it_is_accepted(planned):
    add_short_lived_pumps(planned)
    planned.edit("krplan.toml", "[prices]", '[gate.rules]\nvolume_moved = "error"\n[prices]')
    planned.succeed("ingest")
    assert planned.run("plan").status == 1
    assert "volume_moved" in {finding["rule"] for finding in planned.findings()}
    planned.succeed("plan", "--accept", "unit C is new")
    assert len(read_csv(planned.last_output / "waivers.csv")) == 3


def test_a_plan_warns_of_a_file_that_it_does_not_see_and_of_no_move(planned):
    planned.report("C", 2025, [item("C1")])
    planned.succeed("plan")
    assert [row["file"] for row in found(planned, "not_ingested")] == ["reports/C-2025.csv"]
    assert found(planned, "parameter_moved") + found(planned, "volume_moved") == []


def test_types_that_swap_names_are_each_compared_with_themselves(planned):
    swap = "old_type,new_type,year\npump,crane,2030\ncrane,pump,2030\n"
    planned.write("reference/renames.csv", swap)
    planned.edit("krplan.toml", "[prices]", "[gate]\nparameter_shift = 0.001\n[prices]")
    planned.write(
        "reference/equipment_types.csv",
        "equipment_type,norm_years,kr_cost\ncrane,8,1000.10\npump,10,25000\n",
    )
    planned.succeed("plan")
    planned.edit("krplan.toml", "[prices]", "# once more\n[prices]")
    planned.succeed("plan")
    assert found(planned, "parameter_moved") + found(planned, "price_base_moved") == []


def test_prices_that_nobody_updated_are_not_moved_to_a_later_year_unseen(planned):
    planned.succeed("plan", "--year", 2024)
    assert "set prices.base_year to 2024" in planned.succeed("plan").out
    planned.edit("krplan.toml", "[prices]", "[prices]\nbase_year = 2024")
    planned.succeed("plan")
    assert found(planned, "price_base_moved") == []


def test_prices_that_move_without_their_base_year_are_a_warning_until_it_moves(planned):
    planned.write(
        "reference/equipment_types.csv", TYPES.replace("1000.10", "1050").replace("25000", "26250")
    )
    for _ in range(2):
        assert "by +5%, but still count as those of 2025" in planned.succeed("plan").out
    planned.edit("krplan.toml", "[prices]", "[prices]\nbase_year = 2026")
    planned.succeed("plan")
    assert found(planned, "price_base_moved") == []
