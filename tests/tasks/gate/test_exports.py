"""Lists of disposals, settings that skip nothing, and changes that are no fault."""

from tasks.planning import load_fleet
from tests.projects import item
from warehouse import contents

HELD = [item(f"H{n}") for n in range(6)]
SOLD = [item(f"S{n}", status="written_off") for n in range(6)]


def rules(office):
    return [finding["rule"] for finding in office.findings()]


def counted(office):
    return dict(office.sql("SELECT status, count(*) FROM accepted_rows GROUP BY ALL"))


def test_disposals_stand_beside_the_report_and_each_is_corrected_on_its_own(office):
    office.report("A", 2025, HELD)
    office.report("A", 2025, SOLD[:4], "sold.csv")
    office.succeed("ingest")
    assert (counted(office), rules(office)) == ({"in_service": 6, "written_off": 4}, [])
    office.report("A", 2025, SOLD, "sold-again.csv")
    office.succeed("ingest")
    assert (counted(office), rules(office)) == (
        {"in_service": 6, "written_off": 6},
        ["report_superseded"],
    )
    office.report("A", 2025, HELD[:5])
    office.succeed("ingest")
    assert counted(office) == {"in_service": 5, "written_off": 6}


def test_an_item_in_both_lists_is_an_error_and_once_waived_is_held(office):
    office.report("A", 2025, HELD)
    office.succeed("ingest")
    office.report("A", 2025, [item("H1", 2001, status="written_off"), SOLD[0]], "sold.csv")
    assert (office.run("ingest").status, rules(office)) == (1, ["item_held_and_gone"])
    office.succeed("ingest", "--accept", "H1 is a new pump")
    assert counted(office) == {"in_service": 6, "written_off": 1}


def test_a_report_saved_over_with_everything_written_off_replaces_itself(office):
    office.report("A", 2025, HELD)
    office.succeed("ingest")
    office.report("A", 2025, [row | {"status": "written_off"} for row in HELD])
    office.succeed("ingest")
    assert counted(office) == {"written_off": 6}


def test_dropping_old_write_offs_from_a_report_is_no_jump_in_size(office):
    office.report("A", 2024, HELD[:3] + SOLD)
    office.report("A", 2025, HELD[:3])
    office.succeed("ingest")
    assert rules(office) == []


def test_a_slip_in_one_rows_type_is_no_renaming(office):
    office.report("A", 2024, HELD)
    office.report("A", 2025, [item("H0", equipment_type="pmp"), *HELD[1:]])
    office.run("ingest")
    assert rules(office) == ["unknown_type"]


def test_a_header_to_skip_by_that_no_file_has(office):
    office.report("A", 2025, HELD)
    office.write("krplan.toml", '[input.skip_rows]\nitem_id = "H0"\nOwnrship = "Leased"')
    office.succeed("ingest")
    assert (counted(office), rules(office)) == (
        {"in_service": 5},
        ["rows_skipped", "skip_rows_unused"],
    )


def test_items_on_order_go_with_their_report_or_with_a_file_of_their_own(office):
    def ordered():
        office.succeed("ingest")
        return (
            load_fleet(office.folder)
            .on_order[["equipment_type", "commissioned_year"]]
            .values.tolist()
        )

    office.report("A", 2024, [*HELD, item("", 2025, status="on_order")])
    office.report("A", 2025, [*HELD, item("", 2027, status="on_order")])
    office.report(
        "A", 2025, [item("N", 2028, status="on_order", equipment_type="hoist")], "new.csv"
    )
    assert ordered() == [["pump", 2027]]
    office.edit("reference/equipment_types.csv", "crane", "hoist")
    office.report("A", 2025, HELD)
    assert ordered() == [["hoist", 2028]]


def test_a_file_that_is_too_large_is_not_loaded_again_for_the_findings(office, monkeypatch):
    fetched, fetch = [], contents.fetch

    def watched(warehouse, hashes):
        found = fetch(warehouse, hashes)
        fetched.extend(map(len, found.values()))
        return found

    monkeypatch.setattr(contents, "fetch", watched)
    office.write("reports/blank.csv", "item_id" + "\n" * 2_000_001)
    assert (office.run("ingest").status, rules(office)) == (1, ["file_too_large"])
    assert max(fetched, default=0) < 2_000_000
