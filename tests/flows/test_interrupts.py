"""Ctrl-C at the moments that matter. `benchmarks.interrupts` tries 200 others."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

from tasks.audit.integrity import broken_links, find_breaches
from tasks.project.folders import read_manifest
from tests.projects import item
from warehouse import trail
from warehouse.connection import Warehouse, open_warehouse

pytestmark = pytest.mark.usefixtures("without_documents")


@pytest.fixture(autouse=True)
def _ctrl_c_is_heard():
    """A shell makes its background jobs ignore it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def as_duckdb_does(number):
    try:
        signal.raise_signal(number)
    except KeyboardInterrupt:
        raise RuntimeError("Query interrupted") from None


@pytest.mark.parametrize(
    ("command", "number"), [("ingest", signal.SIGTERM), ("plan", signal.SIGINT)]
)
def test_in_the_commit_it_leaves_the_run_done_once(planned, monkeypatch, command, number):
    if command == "ingest":
        planned.report("C", 2025, [item("C1")])
    commit = Warehouse.commit
    with monkeypatch.context() as patch:
        patch.setattr(Warehouse, "commit", lambda self: (commit(self), as_duckdb_does(number)))
        result = planned.run(command)
    assert (result.status, result.err[:11]) == (128 + number, "Interrupted")
    assert planned.sql("SELECT record ->> 'status' FROM trail WHERE run_no = 3") == [("done",)]
    assert read_manifest(planned.last_output)["run_no"] == (3 if command == "plan" else 2)
    with open_warehouse(planned.folder / "warehouse.duckdb") as warehouse:
        assert not find_breaches(warehouse, trail.entries(warehouse))


def swallowed(number):
    with suppress(BaseException):
        signal.raise_signal(number)


@pytest.mark.parametrize("library", [signal.raise_signal, as_duckdb_does, swallowed])
def test_before_it_the_run_is_interrupted_whatever_a_library_makes_of_it(
    planned, monkeypatch, library
):
    planned.report("C", 2025, [item("C1")])
    monkeypatch.setattr("tasks.gate.step._tell_units", lambda *_: library(signal.SIGINT))
    assert planned.run("ingest").status == 130
    assert planned.statuses()[2:] == [("ingest", "interrupted")]
    assert ("C",) not in planned.accepted("unit_id")


def test_a_commit_that_went_through_and_raised_is_not_recorded_again(planned, monkeypatch):
    planned.report("C", 2025, [item("C1")])
    commit = Warehouse.commit
    monkeypatch.setattr(Warehouse, "commit", lambda self: (commit(self), 1 / 0))
    with pytest.raises(ZeroDivisionError):
        planned.run("ingest")
    assert planned.sql("SELECT run_no FROM trail") == [(1,), (2,), (3,)]


def test_verify_does_not_take_it_for_an_alteration(planned_original, monkeypatch):
    monkeypatch.setattr("tasks.audit.verify.replay", lambda *_: as_duckdb_does(signal.SIGINT))
    result = planned_original.run("verify")
    assert (result.status, result.out) == (130, "")


@pytest.mark.skipif(os.name == "nt", reason="the status is that of POSIX")
def test_while_the_command_loads_it_gives_no_traceback():
    script = (
        "import signal, sys; from flows.__main__ import main;"
        "signal.signal(2, signal.default_int_handler);"
        "sys.addaudithook(lambda event, of: event == 'import' and signal.raise_signal(2)); main()"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True)
    assert (result.returncode, result.stderr) == (-signal.SIGINT, b"")


def record_again(office, monkeypatch, **facts):
    """As the first release did."""
    with (
        open_warehouse(office.folder / "warehouse.duckdb", write=True) as warehouse,
        monkeypatch.context() as patch,
    ):
        last = trail.entries(warehouse)[-1]
        patch.setattr(trail, "entries", lambda _: [trail.Entry(0, "", last.hash)])
        heading = {key: last.record[key] for key in ("run_id", "kind", "started_at", "user")}
        return trail.add_entry(warehouse, last.run_no, heading | facts)


def test_a_run_that_was_recorded_twice_is_noted_and_the_project_goes_on(
    planned, monkeypatch, tmp_path
):
    second = record_again(planned, monkeypatch, status="failed", error="Query interrupted")
    before = planned.sql("FROM trail")
    planned.report("C", 2025, [item("C1")])
    planned.succeed("ingest")
    said = planned.succeed("verify", "--run", 1, "--expect", second.hash).out
    assert "note: Run 2 was recorded a second time, as failed" in said
    assert "recorded twice" in planned.succeed("runs").out
    planned.succeed("backup", tmp_path / "backup.zip")
    assert planned.statuses() == [("ingest", "done"), ("plan", "done"), ("ingest", "done")]
    assert planned.sql("FROM trail")[:3] == before


def test_any_other_second_record_still_fails(planned, monkeypatch):
    record_again(planned, monkeypatch, status="done")
    with open_warehouse(planned.folder / "warehouse.duckdb") as warehouse:
        [breach] = broken_links(trail.entries(warehouse))
    assert breach.message == "Run 2: its record is out of its place in the trail."
