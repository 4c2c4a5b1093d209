import pytest
from typer.testing import CliRunner

from flows.cli import app
from krplan.errors import UsageError
from tests.tasks.reading.saving import HEADER, ROWS, as_csv, changed


@pytest.fixture
def krplan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "good.csv").write_bytes(as_csv([HEADER, *ROWS]))
    (tmp_path / "bad.csv").write_bytes(as_csv([HEADER, *changed("last_kr_year", {0: 2001})]))
    (tmp_path / "~$good.xlsx").write_bytes(b"lock")
    return lambda *words: CliRunner().invoke(app, words, catch_exceptions=False)


def test_a_good_report_passes_without_a_project(krplan):
    result = krplan("check", "good.csv", "~$good.xlsx")
    assert result.exit_code == 0
    assert (
        result.stdout == "good.csv: 4 good row(s) of Depot 1 for 2024; 0 error(s), 0 warning(s)\n"
    )


def test_errors_are_listed_and_marked_in_a_workbook(krplan, tmp_path):
    result = krplan("check", ".", "--workbook", "marked", "--language", "ru")
    assert result.exit_code == 1
    assert result.stdout.startswith("error: bad.csv, row 2, column last_kr_year: The KR of 2001")
    assert len(result.stdout.splitlines()) == 3
    assert [path.name for path in (tmp_path / "marked").iterdir()] == ["Depot-1-findings.xlsx"]


def test_a_project_made_by_init_brings_its_types(krplan, tmp_path):
    assert krplan("init", "fleet").exit_code == 0
    with (tmp_path / "fleet" / "reference" / "equipment_types.csv").open("a") as types:
        types.write("Crane C-16,,8,100\n")
    result = krplan("check", "good.csv", "--project", "fleet")
    assert (result.exit_code, result.stdout.count("[unknown_type]")) == (1, 2)


def test_a_wrong_path_is_a_wrong_call(krplan):
    with pytest.raises(UsageError, match=r"absent\.csv"):
        krplan("check", "absent.csv")
    with pytest.raises(UsageError, match="is a file"):
        krplan("init", "good.csv")
