"""A killed process, a full disk and a second process."""

import multiprocessing
import random
import resource
import signal
import subprocess
import sys
import time
from unittest.mock import Mock

import duckdb
import pytest

from tasks.project.folders import file_hash, read_manifest
from tests.projects import COMMAND, IN_FULL, Office

# Five kills a project. Most of them fall into the rerun after another.
PROJECTS = 10 if IN_FULL else 2
KILLS_OF = {"ingest": 3, "plan": 2}


@pytest.fixture(scope="module")
def forks():
    """Forked with the imports done, so that the kills fall into the work itself."""
    context = multiprocessing.get_context("forkserver")
    heavy = [
        "flows.annual",
        "flows.summary",
        "flows.steps.planning",
        "tasks.publish.plan",
    ]
    context.set_forkserver_preload(
        ["tests.projects", "tasks.ingest.parsing", "tasks.documents.page", *heavy]
    )
    return context


def tables(folder):
    return {file.name: file.read_bytes() for file in folder.glob("*.csv")}


def started(forks, office, command):
    process = forks.Process(target=office.succeed, args=(command,))
    process.start()
    return process


def seconds_of(process):
    start = time.monotonic()
    process.join()
    assert process.exitcode == 0
    return time.monotonic() - start


def killed(process, seconds):
    """False if it had ended by then."""
    process.join(seconds)
    process.kill()
    process.join()
    assert process.exitcode in (0, -signal.SIGKILL)
    return process.exitcode != 0


def assert_whole(folder):
    written = {file.name: file_hash(file) for file in folder.iterdir()}
    assert written.pop("manifest.json")
    assert written == read_manifest(folder)["outputs"]


def test_a_rerun_after_kills_gives_the_tables_of_an_undisturbed_run(forks, tmp_path):
    undisturbed, moments = Office.with_history(tmp_path / "undisturbed"), random.Random(0)
    lengths = {name: seconds_of(started(forks, undisturbed, name)) for name in KILLS_OF}
    for number in range(PROJECTS):
        office = Office.with_history(tmp_path / str(number))
        for command, kills in KILLS_OF.items():
            length = lengths[command]
            while kills:
                if killed(started(forks, office, command), moments.uniform(0, length)):
                    kills -= 1
                else:
                    length /= 2
                # A draft stands hidden beside them, until the next command clears it away.
                for folder in office.folder.glob("out/[!.]*"):
                    assert_whole(folder)
            office.succeed(command)
            assert not list(office.folder.glob("out/.*"))
        assert tables(office.last_output) == tables(undisturbed.last_output)
        office.succeed("verify", "--run", office.sql("SELECT max(gate_run_no) FROM runs")[0][0])
        assert [path.name for path in office.folder.glob(".*")] == [".krplan"]


@pytest.mark.parametrize(("command", "most_bytes"), [("ingest", 100), ("plan", 20_000)])
def test_a_full_disk_gets_a_clear_message_and_harms_nothing(planned, command, most_bytes):
    planned.edit("reports/B-2025.csv", "in_service", "awaiting_kr")
    before = sorted(planned.folder.glob("out/*"))
    result = subprocess.run(
        [*COMMAND, command, planned.folder],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes)),
        capture_output=True,
        text=True,
    )
    assert (result.returncode, result.stderr[:16]) == (1, "The disk is full"), result.stderr
    assert "Traceback" not in result.stderr
    assert sorted(planned.folder.glob("out/*")) == before
    planned.succeed(command)
    planned.succeed("verify", "--run", 1)


def test_a_second_process_is_told_what_holds_the_warehouse(planned):
    script = "import duckdb, sys; held = duckdb.connect(sys.argv[1]); print(flush=True); input()"
    command = [sys.executable, "-c", script, planned.folder / "warehouse.duckdb"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        results = [planned.run(name) for name in ("ingest", "plan", "runs")]
        holder.communicate(b"\n")
    for result in results:
        assert (result.status, "is in use by another process" in result.err) == (1, True)
    planned.succeed("ingest")


def test_a_fault_in_the_code_is_on_record_and_leaves_no_rows(planned, monkeypatch):
    monkeypatch.setattr("tasks.publish.plan.write_documents", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        planned.run("plan")
    assert planned.statuses()[-1] == ("plan", "failed")
    assert planned.sql("SELECT DISTINCT run_no FROM totals") == [(2,)]
    assert len(list(planned.folder.glob("out/*"))) == 1


def test_the_next_run_records_one_that_was_killed(planned):
    script = (
        "import os, tasks.ingest.step as step; step.survey = lambda *_: os._exit(9); "
        "from flows.cli import main; main()"
    )
    subprocess.run([sys.executable, "-c", script, "ingest", planned.folder])
    planned.succeed("ingest")
    assert planned.statuses()[-1] == ("ingest", "interrupted")
    planned.succeed("verify", "--run", 1)


def test_simulations_beyond_the_memory_are_refused_at_once(planned, monkeypatch):
    monkeypatch.setattr("tasks.forecasting.memory._COPIES", 10**12)
    result = planned.run("plan")
    assert (result.status, "Lower plan.simulations" in result.err) == (2, True)


@pytest.mark.parametrize("error", [MemoryError, duckdb.OutOfMemoryException])
def test_memory_that_runs_out_later_gets_a_clear_message(planned, monkeypatch, error):
    monkeypatch.setattr("flows.steps.planning.history", Mock(side_effect=error))
    for command in ("plan", "verify") if error is MemoryError else ("plan",):
        result = planned.run(command)
        assert (result.status, result.err[:18]) == (1, "The memory ran out")
