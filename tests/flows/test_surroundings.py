"""The machine's environment, clock, encodings and disks change nothing on record."""

import json
import os
import subprocess
import sys
from datetime import datetime
from pathlib import Path
from unittest.mock import Mock, patch
from zipfile import ZipFile

import pytest
from pandera.config import config_context

from flows.arguments import expanded
from krplan import Project
from krplan.errors import UsageError
from krplan.funding import program
from tasks.project import durable
from tasks.project.file_names import portable_path
from tasks.project.folders import read_manifest
from tests.projects import COMMAND, item, read_csv

pytestmark = pytest.mark.usefixtures("without_documents")
# Two bytes of cp1251, as Python passes them on under UTF-8.
UNDECODED = "Order \udccf\udcf0"


@pytest.mark.parametrize(
    "lax", [{"validation_enabled": False}, {"validation_depth": "SCHEMA_ONLY"}]
)
def test_a_program_that_relaxes_pandera_does_not_relax_the_gate(office, lax):
    office.report("A", 2024, [item("1", 2091), item("2", 2015, last_kr_year=2010, kr_count=1)])
    with config_context(**lax):
        assert len(Project(office.folder).ingest().errors) == 2


def test_no_variable_of_the_environment_changes_a_table(planned):
    tables = {k: v for k, v in read_manifest(planned.last_output)["outputs"].items() if ".csv" in k}
    odd = {
        "PANDERA_VALIDATION_DEPTH": "none",
        "PANDERA_USE_NARWHALS_BACKEND": "True",
        "PYTHONHASHSEED": "5",
        "PYTHONUTF8": "0",
        "PYTHONCOERCECLOCALE": "0",
        "LC_ALL": "C",
        "TZ": "Pacific/Kiritimati",
        "OPENBLAS_NUM_THREADS": "2",
        "LOGNAME": "Иванов",
    }
    (planned.folder / "warehouse.duckdb").unlink()
    for stored in planned.folder.glob(".krplan/stored/*"):
        stored.unlink()
    planned.succeed("ingest")
    out = planned.folder / "again"
    subprocess.run(
        [*COMMAND, "plan", planned.folder, "--out", out], env=os.environ | odd, check=True
    )
    assert {name: read_manifest(out)["outputs"][name] for name in tables} == tables


def test_a_step_of_the_solvers_clock_is_on_record_and_fails_no_verification(planned):
    milp = program.milp

    def after_the_step(*arguments, options, **others):
        return milp(*arguments, options=options | {"time_limit": 0.0, "presolve": False}, **others)

    with patch.object(program, "milp", after_the_step):
        planned.succeed("plan")
    statuses = {
        row["variant"]: row["status"] for row in read_csv(planned.last_output / "variants.csv")
    }
    assert statuses["programme"] == "time_limit"
    planned.succeed("verify", "--run", 3)


def test_a_report_that_a_wrong_clock_refused_is_let_in_once_the_clock_is_right(office):
    office.report("A", 2024, [item("1")])
    with patch(
        "tasks.project.recording.datetime", Mock(now=lambda zone: datetime(2001, 1, 1, tzinfo=zone))
    ):
        assert "report_in_future" in office.run("ingest").err
    office.succeed("ingest")
    assert office.accepted() == [("A", 2024, "1")]
    assert "Nothing" in office.succeed("ingest").out
    office.succeed("verify")


@pytest.mark.parametrize(
    "command",
    [
        ("ingest", "--accept"),
        ("plan", "--accept"),
        ("approve", "--reason"),
        ("approve", "--by"),
        ("withdraw", "A-2025.csv", "--reason"),
        ("explain", "--item"),
    ],
    ids=" ".join,
)
def test_text_in_the_wrong_encoding_is_refused_when_it_is_given(planned, command):
    result = planned.run(*command, UNDECODED)
    assert (result.status, r"Order \xcf\xf0" in result.err) == (2, True)
    assert len(planned.statuses()) == 2


def test_the_api_refuses_it_too(planned):
    project = Project(planned.folder)
    with pytest.raises(UsageError, match="encoding"):
        project.ingest(accept=UNDECODED)
    with pytest.raises(UsageError, match="encoding"):
        project.approve(by=UNDECODED)


def test_such_a_reason_that_an_earlier_release_recorded_stops_nothing(office):
    office.report("A", 2024, [item("1"), item("2", 2091)])
    with patch("flows.session.require_readable"):
        Project(office.folder).ingest(accept=UNDECODED)
    office.succeed("plan")
    assert read_csv(office.last_output / "waivers.csv")[0]["reason"] == r"Order \xcf\xf0"
    office.succeed("verify")


def test_a_reason_is_recorded_as_typed(planned, monkeypatch):
    monkeypatch.setenv("SUM", "expanded")
    monkeypatch.chdir(planned.folder)
    reason = "~ paid $SUM %SUM% 5%%, see [t] *"
    planned.succeed("withdraw", "A-2021.csv", "--reason", reason)
    assert planned.sql("SELECT reason FROM runs WHERE run_no = 3") == [(reason,)]


def test_paths_are_expanded_for_a_shell_that_does_not(tmp_path, monkeypatch):
    monkeypatch.setenv("PLACE", str(tmp_path))
    files = [tmp_path / name for name in ("a.csv", "b.csv", "[a].csv")]
    for file in files:
        file.touch()
    assert expanded(Path("$PLACE/?.csv")) == files[:2]
    assert expanded(files[2]) == files[2:]
    assert expanded(Path("$PLACE/new")) == [tmp_path / "new"]


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows has drives")
def test_a_missing_drive_is_refused_before_any_work(planned):
    result = planned.run("plan", "--out", r"Q:\plan")
    assert (result.status, "no drive" in result.err, len(planned.statuses())) == (2, True, 2)


def test_a_path_through_a_file_is_refused_before_any_work(planned):
    result = planned.run("plan", "--out", planned.folder / "krplan.toml" / "plan")
    assert (result.status, "is a file" in result.err, len(planned.statuses())) == (2, True, 2)


def test_an_open_workbook_of_findings_keeps_no_report_out(office, monkeypatch):
    office.report("A", 2024, [item("1", 2091)])
    office.run("ingest")
    workbook, rename = office.folder / "findings" / "A-findings.xlsx", Path.rename
    office.report("A", 2024, [item("1", 2019)])

    def held(source, place):
        if source == workbook:
            raise PermissionError(13, "Sharing violation", str(source))
        return rename(source, place)

    monkeypatch.setattr(durable, "RETRY_SECONDS", ())
    # Windows needs no help to refuse.
    with workbook.open("rb"), patch.object(Path, "rename", rename if os.name == "nt" else held):
        assert "out of date" in office.succeed("ingest").err
    assert (len(office.accepted()), workbook.exists()) == (1, True)
    assert "out of date" not in office.succeed("ingest").err
    assert not workbook.exists()


def test_every_accepted_report_can_be_extracted_on_any_system(office, tmp_path):
    names = ["Ж" * 164 + ".csv", "Ж" * 165 + ".csv", 'Depot "N": B?.csv', "Depot _N__ B_.csv"]
    names += ["aux.csv", "old./a.csv"]
    texts = []
    with ZipFile(office.folder / "reports/mail.zip", "w") as archive:
        for number, name in enumerate(names):
            file = office.report(f"U{number}", 2024, [item(str(number))])
            texts.append(file.read_bytes())
            archive.writestr(name, texts[-1])
            file.unlink()
    office.succeed("ingest")
    office.succeed("extract", tmp_path / "back", "--run", 1)
    files = list(tmp_path.glob("back/reports/**/*.csv"))
    assert sorted(file.read_bytes() for file in files) == sorted(texts)
    assert {"_aux.csv", "Depot _N__ B_.csv"} < {file.name for file in files}
    assert portable_path("reports/2024/Север 1.v2.xlsx") == "reports/2024/Север 1.v2.xlsx"


@pytest.mark.parametrize(
    "manifest", [None, "", "[]", json.dumps({"outputs": {}}), '{"outputs": 1}']
)
def test_verify_names_a_folder_without_a_manifest_and_checks_its_files(planned, manifest):
    folder = planned.last_output
    (folder / "manifest.json").unlink()
    if manifest is not None:
        (folder / "manifest.json").write_text(manifest)
    assert f"{folder} has no manifest" in planned.succeed("verify", "--run", 1).out
    (folder / "proposal.csv").write_text("")
    result = planned.run("verify", "--run", 1)
    assert (result.status, "proposal.csv" in result.out) == (1, True)


def test_a_renamed_folder_without_a_manifest_is_said_to_be_unchecked(planned):
    folder = planned.last_output.rename(planned.folder / "out" / "final")
    (folder / "manifest.json").write_text("")
    (planned.folder / "out" / "my notes").mkdir()
    said = planned.succeed("verify", "--run", 1).out
    assert (said.count("not checked"), "final" in said) == (1, True)
