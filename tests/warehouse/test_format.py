"""The file's format: its tables, its version, and the migrations that keep old files open."""

import gzip
import hashlib
import json
from contextlib import closing
from dataclasses import replace

import duckdb
import pytest

from schemas.results import RESULT_TABLES
from tasks.forecasting.encoding import type_facts
from tests.projects import Office, item
from tests.warehouse.changes import declared_for, undeclared_changes
from tests.warehouse.release import RELEASED
from warehouse import migrations


def test_each_result_table_has_the_columns_of_its_model(planned_original):
    for table, model in RESULT_TABLES.items():
        stored = {name: kind for name, kind, *_ in planned_original.sql(f"DESCRIBE {table}")}
        assert set(stored) == {"run_no", "position", *model.to_schema().columns}
        decimals = [name for name, kind in stored.items() if kind.startswith("DECIMAL")]
        assert set(decimals) == set(model.money_columns())


def test_there_is_a_released_warehouse_of_every_format_version():
    names = sorted(file.name for file in RELEASED.glob("*.gz"))
    assert names == [f"format-{n + 1:04}.duckdb.gz" for n in range(len(migrations.scripts()))]


def unpacked(file, folder):
    folder.mkdir()
    (folder / "warehouse.duckdb").write_bytes(gzip.decompress(file.read_bytes()))
    return folder / "warehouse.duckdb"


each_release = pytest.mark.parametrize("file", sorted(RELEASED.glob("*.gz")), ids=lambda f: f.name)


@each_release
def test_a_released_result_changes_only_as_declared(file, tmp_path):
    changes = list(undeclared_changes(unpacked(file, tmp_path / "project"), declared_for(file)))
    assert not changes, "\n".join(["If intended, declare in released/*.changes.toml:", *changes])


def test_a_norm_shifted_by_a_year_is_an_undeclared_change(tmp_path, monkeypatch):
    def shifted(fleet):
        facts = type_facts(fleet)
        return replace(facts, norm_years=facts.norm_years + 1)

    monkeypatch.setattr("tasks.forecasting.steps.type_facts", shifted)
    file = RELEASED / "format-0001.duckdb.gz"
    changes = undeclared_changes(unpacked(file, tmp_path / "project"), declared_for(file))
    assert any("norm due_year" in line for line in changes)


@each_release
def test_a_released_warehouse_opens_whole_and_goes_on(file, tmp_path):
    office = Office(unpacked(file, tmp_path / "project").parent)
    assert ".csv" not in office.succeed("export").err
    kinds = [kind for kind, _ in office.statuses()]
    assert kinds[:3] == ["ingest", "ingest", "plan"]
    assert f"{len(kinds)} runs checked, 3 recomputed" in office.succeed("verify").out
    assert "reports/B-2023.csv" in office.succeed("explain", "--item", "B05").out
    office.succeed("extract", tmp_path / "inputs")
    for path in (tmp_path / "inputs").iterdir():
        path.rename(office.folder / path.name)
    office.report("C", 2025, [item("C1")])
    office.succeed("ingest")
    assert "1 error accepted by" in office.succeed("plan").out
    assert "1 added, 0 removed, 0 changed" in office.succeed("diff").out


def with_script(monkeypatch, script):
    scripts = [*migrations.scripts(), script]
    monkeypatch.setattr(migrations, "scripts", lambda: scripts)
    return len(scripts)


def test_a_migration_that_adds_a_column_keeps_every_seal(planned, monkeypatch):
    version = with_script(monkeypatch, "ALTER TABLE totals ADD COLUMN remark VARCHAR")
    planned.succeed("verify")
    assert planned.sql("SELECT max(version) FROM format_versions") == [(version,)]
    assert planned.sql("SELECT DISTINCT remark FROM totals") == [(None,)]


def test_a_migration_that_fails_changes_nothing(planned, monkeypatch):
    version = with_script(monkeypatch, "DROP TABLE totals; SELECT error('halfway')")
    assert planned.run("runs").status == 1
    assert planned.sql("SELECT max(version) FROM format_versions") == [(version - 1,)]
    assert planned.sql("SELECT count(*) FROM totals") == [(9,)]


def test_a_newer_format_is_refused_untouched(planned):
    planned.sql("INSERT INTO format_versions VALUES (99)")
    before = (planned.folder / "warehouse.duckdb").read_bytes()
    assert "Upgrade krplan" in planned.run("ingest").err
    assert (planned.folder / "warehouse.duckdb").read_bytes() == before


def test_another_database_or_a_damaged_file_is_refused(office):
    path = office.folder / "warehouse.duckdb"
    with closing(duckdb.connect(path)) as connection:
        connection.execute("CREATE TABLE mine (x INTEGER)")
    assert "not a krplan warehouse" in office.run("ingest").err
    path.write_bytes(b"scrambled" * 2000)
    assert "krplan restore" in office.run("ingest").err


def test_older_clients_can_read_the_file(planned_original):
    [(tags,)] = planned_original.sql("SELECT tags FROM duckdb_databases() WHERE NOT internal")
    assert tags["storage_version"].startswith("v1.4")


def test_an_auditor_can_redo_a_seal_without_krplan(planned_original):
    [(record, hashed)] = planned_original.sql("SELECT record, hash FROM trail WHERE run_no = 2")
    assert hashlib.sha256(record.encode()).hexdigest() == hashed
    seal = json.loads(record)["tables"]["holdings"]
    rows = planned_original.sql(
        f"SELECT {', '.join(seal['columns'])} FROM holdings ORDER BY position"
    )
    lines = "".join(json.dumps(row, separators=(",", ":")) + "\n" for row in rows)
    assert hashlib.sha256(lines.encode()).hexdigest() == seal["sha256"]
