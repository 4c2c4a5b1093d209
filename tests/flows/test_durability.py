"""What a command has written is on the disk when it returns, or the old files all stay."""

import os
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from tasks.project import file_system
from tasks.project.folders import file_hashes, read_manifest
from tests.projects import IN_FULL, Office, krplan

needs_limits = pytest.mark.skipif(sys.platform == "win32", reason="no limit on a file's size")


def files_in(folder):
    """But for DuckDB's, which it flushes itself, and the scratch folder."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return {
        path: path.read_bytes()
        for path in files
        if ".krplan" not in path.parts and "duckdb" not in path.name
    }


@pytest.fixture
def unflushed(monkeypatch):
    """Runs a command. Gives the files whose bytes or names a power cut would lose after it."""
    contents, listings, opened = {}, {}, {}
    flush, real_open, real_open_folder = file_system._flush, os.open, file_system._open_folder

    def noting(opener):
        def open_(path, *arguments, **options):
            opened[descriptor := opener(path, *arguments, **options)] = path
            return descriptor

        return open_

    def noted_flush(descriptor):
        path = Path(opened[descriptor])
        if path.is_dir():
            listings[path.stat().st_ino] = {each.name: each.inode() for each in os.scandir(path)}
        else:
            contents[path.stat().st_ino] = path.read_bytes()
        flush(descriptor)

    monkeypatch.setattr(os, "open", noting(real_open))
    monkeypatch.setattr(file_system, "_open_folder", noting(real_open_folder))
    monkeypatch.setattr(file_system, "_flush", noted_flush)

    def run(root, *arguments):
        old, before = set(root.rglob("*")), files_in(root)
        result = krplan(*arguments)
        assert result.status == 0, result.err
        written = {path: it for path, it in files_in(root).items() if before.get(path) != it}
        assert written
        lost = [path for path, it in written.items() if contents.get(path.stat().st_ino) != it]
        folders = {each for path in written for each in path.parents if root in each.parents}
        for path in [*written, *(folders - old)]:
            if listings.get(path.parent.stat().st_ino, {}).get(path.name) != path.stat().st_ino:
                lost.append(path)
        return lost

    return run


def test_every_command_flushes_all_that_it_writes(planned, tmp_path, unflushed):
    project, scenario = planned.folder, planned.write("lean.toml", "[plan]\nyears = 2\n")
    for command in (
        ("plan", project),
        ("approve", project, "--out", tmp_path / "share" / "2026"),
        ("backtest", project, "--out", project),
        ("backup", project, tmp_path / "safe" / "copy.zip"),
        ("restore", tmp_path / "restored", tmp_path / "safe" / "copy.zip"),
        ("extract", project, tmp_path / "inputs"),
        ("whatif", project, scenario),
        ("collect", project, "--year", 2026),
        ("templates", project),
        ("init", tmp_path / "new"),
        ("init", tmp_path / "own", "--from", project / "reports" / "A-2025.csv"),
    ):
        assert unflushed(tmp_path, *command) == [], command[0]


@needs_limits
@pytest.mark.parametrize("command", ["init", "whatif", "collect"])
def test_a_full_disk_leaves_every_file_as_it_was(planned, command, monkeypatch):
    import resource

    # Python would leave the bytecode of a late import cut short.
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    register = planned.write("register.csv", "id,type,commissioned,year,unit\n1,pump,2010,2025,C\n")
    planned.write("krplan.toml", "# a remark\n" * 300 + "[budgets.programme]\n2026 = 5\n")
    planned.write("whatif/whatif.csv", "old")
    planned.succeed("ingest")
    options = {
        "init": ("--from", register),
        "whatif": (planned.write("lean.toml", "[plan]\nyears = 2\n"),),
        "collect": ("--year", 2026),
    }
    before, limits = files_in(planned.folder), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2048, limits[1]))
    try:
        result = planned.run(command, *options[command])
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (result.status, "disk is full" in result.err) == (1, True), result.err
    after = files_in(planned.folder)
    assert {path: after.get(path) for path in before} == before


@pytest.mark.skipif(
    not (IN_FULL and sys.platform == "linux" and os.geteuid() == 0),
    reason="mounts an image of a disk: needs root and KRPLAN_TEST_LONG",
)
@pytest.mark.parametrize("command", ["plan", "approve", "backup"])
def test_a_copy_of_the_disk_taken_at_once_holds_whole_files(planned, tmp_path, command):
    def mounted(image):
        (folder := image.with_suffix("")).mkdir()
        subprocess.run(["mount", "-o", "loop", image, folder], check=True)
        stack.callback(subprocess.run, ["umount", folder], check=True)
        return folder

    subprocess.run(["mkfs.ext4", "-q", tmp_path / "disk.img", "96M"], check=True)
    with ExitStack() as stack:
        disk = mounted(tmp_path / "disk.img")
        office = planned.copy(disk / "project")
        subprocess.run(["sync", "-f", disk], check=True)
        office.succeed(command, *[disk / "backup.zip"] * (command == "backup"))
        after_the_cut = mounted(shutil.copyfile(tmp_path / "disk.img", tmp_path / "cut.img"))
        survivor = Office(after_the_cut / "project")
        assert survivor.statuses() == office.statuses()
        assert file_hashes(survivor.last_output) == file_hashes(office.last_output)
        assert read_manifest(survivor.last_output)
        if command == "backup":
            assert (after_the_cut / "backup.zip").read_bytes() == (disk / "backup.zip").read_bytes()
        survivor.succeed("verify")
