import shutil
from contextlib import suppress
from itertools import count
from pathlib import Path

import pytest

from krplan.errors import KrplanError
from tasks.project.folders import file_hashes, settle, staged, write_manifest


def publish(target, scratch, commit=None, **files):
    with staged(target, scratch, commit) as draft:
        for name, text in files.items():
            (draft / f"{name}.csv").write_text(text)
        write_manifest(
            draft, {"outputs": file_hashes(draft), "run_id": "7", "hash": files["totals"]}
        )


def tables(folder):
    return {file.stem.split("-")[0]: file.read_text() for file in folder.glob("*.csv")}


def test_a_failure_leaves_the_earlier_folder_as_it_was(tmp_path):
    publish(tmp_path / "out", tmp_path, totals="old")
    with pytest.raises(RuntimeError), staged(tmp_path / "out", tmp_path) as draft:
        (draft / "totals.csv").write_text("half")
        raise RuntimeError
    assert tables(tmp_path / "out") == {"totals": "old"}
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


def test_an_earlier_runs_files_are_replaced_as_a_set(tmp_path):
    publish(tmp_path / "out", tmp_path, totals="old", stale="old")
    publish(tmp_path / "out", tmp_path, totals="new")
    assert tables(tmp_path / "out") == {"totals": "new"}


def test_the_users_own_and_edited_files_are_kept(tmp_path):
    out = tmp_path / "out"
    publish(out, tmp_path, totals="old")
    for name in ("totals", "mine", "units"):
        (out / f"{name}.csv").write_text("the user's")
    publish(out, tmp_path, totals="new", units="new")
    assert tables(out) == {
        "totals": "new",
        "units": "new",
        "mine": "the user's",
        "totals.edited": "the user's",
        "units.edited": "the user's",
    }


@pytest.mark.parametrize("crowded", [False, True])
@pytest.mark.parametrize("killed", [False, True])
def test_a_refusal_or_a_kill_at_any_move_leaves_all_or_nothing(
    tmp_path, monkeypatch, crowded, killed
):
    project, image, rename = tmp_path / "project", tmp_path / "image", Path.rename
    out, mine = project / "out", {"mine": "x"} if crowded else {}
    old, new = {"totals": "old", "stale": "old"}, {"totals": "new", "units": "new"}
    for fatal in count():
        project.mkdir()
        publish(out, project, **old)
        if crowded:
            (out / "mine.csv").write_text("x")
        moves, on_record, told = count(), [], False

        def failing(source, place, moves=moves, fatal=fatal):
            if next(moves) == fatal:
                shutil.copytree(project, image)
                raise PermissionError(13, "Locked", str(source))
            return rename(source, place)

        with monkeypatch.context() as patch, suppress(PermissionError):
            patch.setattr(Path, "rename", failing)
            try:
                publish(out, project, lambda to=on_record: to.append(not image.exists()), **new)
            except KrplanError as error:
                told = "`krplan export`" in str(error)
        if not image.exists():
            break
        if killed:
            shutil.rmtree(project)
            image.rename(project)
            settle(project, ["new"] if any(on_record) else [])
        is_new = any(on_record) if killed else on_record and not told
        assert tables(out) == (new if is_new else old) | mine
        assert (out / "manifest.json").exists()
        for folder in (project, image):
            shutil.rmtree(folder, ignore_errors=True)
    assert fatal == (6 if crowded else 2)
