"""Locks, open files and interrupts, on Windows itself: `make test-windows`."""

import signal
import subprocess
import sys

import pytest

from flows.orchestration.serve_lock import sole_schedule
from krplan import Project, ProjectBusy
from krplan.errors import KrplanError
from tasks.project.folders import file_hashes

pytestmark = [
    pytest.mark.skipif(sys.platform != "win32", reason="needs Windows, or Wine"),
    pytest.mark.usefixtures("without_documents"),
]

HOLDER = """
import pathlib, sys
from flows.orchestration.serve_lock import sole_schedule
from tasks.project.files import ProjectFolder
from tasks.project.lock import sole_job
project = ProjectFolder(pathlib.Path(sys.argv[1]))
with sole_job(project), sole_schedule(project.scratch):
    print("held", flush=True)
    sys.stdin.read()
"""


def test_the_locks_hold_between_processes_and_go_with_a_killed_one(planned):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HOLDER, planned.folder], **pipes) as holder:
        assert holder.stdout.readline().strip() == b"held"
        with pytest.raises(ProjectBusy):
            Project(planned.folder).ingest()
        with pytest.raises(KrplanError, match="already"), sole_schedule(planned.folder / ".krplan"):
            pass
        holder.kill()
    with sole_schedule(planned.folder / ".krplan"):
        planned.succeed("ingest")


def test_an_open_file_keeps_the_old_folder_whole(planned):
    folder = planned.last_output
    before = file_hashes(folder)
    with (folder / "totals.csv").open("rb"):
        result = planned.run("plan", "--out", folder)
    assert (result.status, "totals.csv" in result.err) == (1, True)
    assert file_hashes(folder) == before


def test_a_table_that_is_open_is_not_edited(planned):
    project, file = Project(planned.folder), planned.folder / "reference/equipment_types.csv"
    table, before = project.read_table("equipment_types"), file.read_bytes()
    with file.open("rb"), pytest.raises(KrplanError, match="equipment_types"):
        project.save_table(table.name, [(0, table.rows[0])], table.version)
    assert (file.read_bytes(), project.edits()) == (before, [])


@pytest.mark.parametrize("name", ["SIGINT", "SIGBREAK"])
@pytest.mark.parametrize(
    ("moment", "status"),
    [
        ("tasks.publish.output.write_manifest", "interrupted"),
        ("tasks.project.folders._put", "done"),
    ],
)
def test_an_interrupt_leaves_a_run_whole_or_out(planned, monkeypatch, name, moment, status):
    module, _, function = moment.rpartition(".")
    work = getattr(sys.modules[module], function)

    def interrupted(*arguments):
        signal.raise_signal(getattr(signal, name))
        return work(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(moment, interrupted)
        assert planned.run("plan").status == 128 + getattr(signal, name)
    assert planned.statuses()[-1] == ("plan", status)
    assert len(list(planned.folder.glob("out/*"))) == 1 + (status == "done")
    planned.succeed("verify", "--run", 1)
