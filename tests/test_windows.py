"""What can be simulated of Windows. The password of `serve` is with the servers' tests."""

import ctypes
import os
import subprocess
import sys
from unittest.mock import Mock

import duckdb
import pytest

from tests.projects import item

RUSSIAN = {
    32: "Процесс не может получить доступ к файлу, так как этот файл занят другим процессом.",
    33: "Процесс не может получить доступ к файлу, так как часть этого файла заблокирована.",
    112: "Недостаточно места на диске.",
}
CANNOT_OPEN = 'IO Error: Cannot open file "warehouse.duckdb": '
HOLDER = "\r\n\nFile is already open in \nC:\\duckdb.exe (PID 7)"


@pytest.mark.parametrize(
    ("error", "said"),
    [
        (duckdb.IOException(f"{CANNOT_OPEN}Der Prozess kann nicht zugreifen.{HOLDER}"), "in use"),
        # A holder on another machine is not named.
        (duckdb.IOException(CANNOT_OPEN + RUSSIAN[32]), "in use"),
        (UnicodeDecodeError("utf-8", (RUSSIAN[32] + HOLDER).encode("cp1251"), 0, 1, ""), "in use"),
        (duckdb.IOException(CANNOT_OPEN + RUSSIAN[112]), "disk is full"),
        (duckdb.IOException(CANNOT_OPEN + "Отказано в доступе."), "cannot be used"),
    ],
    ids=range(5),
)
def test_the_systems_messages_are_understood_in_any_language(office, monkeypatch, error, said):
    monkeypatch.setattr(ctypes, "FormatError", RUSSIAN.get, raising=False)
    monkeypatch.setattr(duckdb, "connect", Mock(side_effect=error))
    assert said in office.run("ingest").err


def test_extracted_names_differ_by_more_than_case(office, tmp_path):
    office.report("A", 2024, [item("1")], "north.csv")
    office.report("A", 2025, [item("1")], "North.csv")
    office.succeed("ingest")
    office.succeed("extract", tmp_path / "inputs", "--run", 1)
    assert len({file.name.casefold() for file in tmp_path.glob("inputs/reports/*")}) == 2


def test_no_command_relies_on_the_code_page_or_on_what_windows_lacks(office):
    """Python names each file that krplan opens as text without an encoding."""
    office.write("krplan.toml", 'language = "ru"  # язык\n[plan]\nsimulations = 200\n')
    office.report("Север", 2025, [item("Н-1"), item("Н-2", 2019)])
    script = """
import os, pathlib, signal, sys, warnings
ours = "(flows|tasks|warehouse|schemas|krplan)[.]"
warnings.filterwarnings("error", category=EncodingWarning, module=ours)
warnings.filterwarnings("ignore", module="krplan.funding.program")  # opens only the null device
sys.modules.update(fcntl=None, resource=None, termios=None)
del os.fork, os.fchmod, os.statvfs, os.O_DIRECTORY, signal.SIGHUP, signal.pthread_sigmask
pathlib.Path.is_mount = None
from flows.cli import main
for line in sys.argv[1:]:
    sys.argv[1:] = line.split()
    try:
        main()
    except SystemExit as stop:
        assert not stop.code, line
"""
    commands = (
        "ingest .",
        "plan . --out итог",
        "backup . ../copy.zip",
        "restore ../restored ../copy.zip",
        "extract . ../inputs",
        "explain . --item Н-1",
        "init ../new",
    )
    done = subprocess.run(
        [sys.executable, "-X", "warn_default_encoding", "-c", script, *commands],
        cwd=office.folder,
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    assert "Север" in done.stdout
