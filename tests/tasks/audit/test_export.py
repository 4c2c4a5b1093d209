import shutil
from pathlib import Path

from tasks.project.folders import read_manifest


def files(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_a_lost_folder_comes_back_byte_for_byte(planned):
    folder = planned.last_output
    written = files(folder)
    shutil.rmtree(folder)
    planned.write("krplan.toml", "what = 'no longer matters'")
    assert not planned.succeed("export").err
    assert files(folder) == written


def test_another_versions_documents_are_marked_and_replace_no_original(planned, monkeypatch):
    def documents(plan, folder, templates):
        for name in ("note.docx", "cards.docx", "plan.xlsx", "report.html"):
            (folder / name).write_text("newer")

    monkeypatch.setattr("tasks.audit.export.write_documents", documents)
    folder = planned.last_output
    original = files(folder)
    (folder / "note.docx").unlink()
    assert "not byte for byte: note.docx." in planned.succeed("export").err
    assert list(read_manifest(folder)["redrawn"]) == ["note.docx"]
    assert files(folder)["plan.xlsx"] == original["plan.xlsx"]
    assert files(folder).keys() == original.keys()
    assert "note.docx was drawn anew by `export`" in planned.succeed("verify", "--run", 1).out


def test_altered_rows_and_a_run_without_files_are_refused(planned, tmp_path):
    assert planned.run("export", "--run", 1).status == 2
    planned.sql("UPDATE totals SET count = 99")
    assert "table totals" in planned.run("export", "--out", tmp_path / "out").err
    assert not (tmp_path / "out").exists()


def test_a_locked_file_keeps_the_old_files_and_the_run_is_not_done(planned, monkeypatch):
    folder, rename = planned.last_output, Path.rename
    before = files(folder)

    def locked(source, place):
        """As on Windows, where an open file also holds its folder."""
        if source in (folder, folder / "scores.csv"):
            error = PermissionError(13, "The file is being used by another process", str(source))
            error.winerror = 32
            raise error
        return rename(source, place)

    monkeypatch.setattr(Path, "rename", locked)
    result = planned.run("backtest", "--out", folder)
    assert (result.status, "scores.csv: The file is being used" in result.err) == (1, True)
    assert files(folder) == before
    assert planned.statuses()[-1] == ("backtest", "failed")
