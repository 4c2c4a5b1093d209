import json
import shutil
from hashlib import sha256

import pytest

from tasks import forecasting
from tasks.project import versions
from tests.projects import read_csv
from warehouse import trail
from warehouse.connection import open_warehouse


def failures(office, *options):
    result = office.run("verify", *options)
    assert (result.status, result.out.splitlines()[-1][:12]) == (1, "NOT verified"), result.out
    return result.out


def reseal_last_run(office):
    """What a forger who knows the format would do after an edit."""
    with open_warehouse(office.folder / "warehouse.duckdb", write=True) as warehouse:
        last = trail.entries(warehouse)[-1]
        warehouse.execute(f"DELETE FROM trail WHERE run_no = {last.run_no}")
        trail.add_entry(warehouse, last.run_no, last.record)


def test_the_warehouse_alone_is_enough(planned):
    planned.succeed("backtest")
    for path in planned.folder.iterdir():
        if path.name != "warehouse.duckdb":
            shutil.rmtree(path) if path.is_dir() else path.unlink()
    assert planned.succeed("verify").out.startswith("Verified: 3 runs checked, 3 recomputed.")


def test_an_altered_report_row_is_named(planned):
    where = "item_id = 'B05' AND report_year = 2023"
    [(year,)] = planned.sql(f"SELECT commissioned_year FROM parsed_rows WHERE {where}")
    planned.sql(f"UPDATE parsed_rows SET commissioned_year = 1999 WHERE {where}")
    said = failures(planned)
    assert "Run 1: its rows in table parsed_rows were altered." in said
    assert "file reports/B-2023.csv, row 7" in said
    assert f"commissioned_year is 1999, and recomputes as {year}" in said
    assert "1 failure." in said


def test_a_result_altered_by_a_kopeck_is_named(planned):
    planned.sql("UPDATE totals SET cost = cost + 0.01 WHERE strategy = 'norm' AND year = 2027")
    said = failures(planned)
    assert "Run 2: its rows in table totals were altered." in said
    assert "(strategy norm, year 2027): cost is" in said


@pytest.mark.parametrize(
    ("forgery", "expected"),
    [
        ("DELETE FROM items WHERE position = 5", "): missing"),
        ("UPDATE volumes SET count = count + 1e-12 WHERE position = 1", "table volumes"),
        ("INSERT INTO waivers VALUES (1, 0, 'x')", "waivers has 1 row(s) that no record"),
        ("INSERT INTO waivers VALUES (NULL, 0, 'x')", "waivers has 1 row(s) that no record"),
        ("UPDATE contents SET content = 'x' WHERE position = 0", "bytes of reports/A-2021.csv"),
        ("DELETE FROM contents WHERE position = 0", "table contents has"),
        ("UPDATE trail SET record = replace(record, '0.05', '0.5')", "record was altered"),
        ("UPDATE trail SET record = 'torn' WHERE run_no = 1", "Run 1: its record was altered"),
        ("DELETE FROM trail WHERE run_no = 1", "Run 1: its record is missing"),
        ("DELETE FROM trail WHERE run_no = 2", "that no record accounts for"),
        ("ALTER TABLE scores DROP COLUMN bias", "scores has lost its column bias"),
    ],
)
def test_other_alterations_are_named(planned, forgery, expected):
    planned.sql(forgery)
    assert expected in failures(planned, "--run", 2 if "items" in forgery else 1)


def test_no_other_command_reads_an_altered_record(planned):
    planned.sql("UPDATE trail SET record = 'torn' WHERE run_no = 2")
    for command in ("runs", "explain", "plan"):
        assert "The record of run 2 was altered" in planned.run(command).err


def test_a_rehashed_record_breaks_the_next_link(planned):
    [(record,)] = planned.sql("SELECT record FROM trail WHERE run_no = 1")
    forged = json.dumps(json.loads(record) | {"user": "someone else"})
    hashed = sha256(forged.encode()).hexdigest()
    planned.sql("UPDATE trail SET record = ?, hash = ? WHERE run_no = 1", forged, hashed)
    assert "Run 1: its record is not the one that the next run followed" in failures(planned)


def test_a_resealed_forgery_fails_recomputing_the_manifest_and_a_kept_hash(planned):
    kept = planned.succeed("runs").out.split()[-1]
    planned.succeed("verify", "--run", 1, "--expect", kept)
    planned.sql("UPDATE totals SET count = 99 WHERE position = 0")
    reseal_last_run(planned)
    said = failures(planned, "--expect", kept)
    assert "Run 2 is not what the same versions compute" in said
    assert "which the trail does not hold" in said
    assert f"No run has the hash {kept}" in said


def test_a_newer_version_that_computes_otherwise_is_no_alteration(planned, monkeypatch):
    def corrected(*arguments):
        scored = forecasting.backtest(*arguments)
        scored.scores["origins"] += 1
        return scored

    monkeypatch.setattr("flows.steps.planning.backtest", corrected)
    monkeypatch.setitem(versions.versions(), "krplan", "99.0")
    said = planned.succeed("verify").out
    assert "Run 2 is unaltered, but other versions give other results" in said
    assert "→ 99.0" in said
    assert "table scores" in said


def test_an_edited_table_fails_and_an_edited_document_is_noted(planned):
    (planned.last_output / "note.docx").write_bytes(b"polished")
    assert "note.docx was changed" in planned.succeed("verify", "--run", 1).out
    [first, *_] = read_csv(planned.last_output / "totals.csv")
    planned.edit(planned.last_output / "totals.csv", first["cost"], "1.00")
    assert "totals.csv was changed" in failures(planned, "--run", 1)


def test_an_analysts_own_table_is_no_alteration(planned):
    planned.sql("CREATE TABLE mine AS SELECT * FROM totals")
    planned.sql("CREATE MACRO twice(x) AS 2 * x; CREATE VIEW latest AS FROM runs LIMIT 1")
    planned.succeed("verify", "--run", 1)


def test_altered_views_and_macros_fail_until_they_are_put_back(planned):
    rows = planned.accepted()
    planned.sql("""
        CREATE OR REPLACE VIEW accepted_rows AS FROM parsed_rows LIMIT 1;
        CREATE OR REPLACE MACRO accepted_rows_at(gate) AS TABLE FROM parsed_rows;
        DROP VIEW runs;
        CREATE MACRO sqrt(x) AS 1;
    """)
    said = failures(planned, "--run", 1)
    for name in ("accepted_rows", "accepted_rows_at", "runs", "sqrt"):
        assert f"The view or macro {name} is not krplan's own" in said
    planned.succeed("verify", "--run", 1, "--restore-views")
    assert planned.accepted() == rows
