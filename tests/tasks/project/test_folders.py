import errno
import shutil
from contextlib import suppress
from itertools import count
from pathlib import Path

import pytest

from krplan.errors import KrplanError
from tasks.project import durable
from tasks.project.folders import file_hashes, read_manifest, settle, staged, write_manifest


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
                raise OSError(errno.EIO, "Broken", str(source))
            return rename(source, place)

        with monkeypatch.context() as patch, suppress(OSError):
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
    assert fatal == 6


def refusing(monkeypatch, is_refused):
    """As Windows does while a scanner holds a file."""
    rename = Path.rename

    def refuse(source, place):
        if is_refused(source):
            raise PermissionError(13, "Access is denied", str(source))
        return rename(source, place)

    monkeypatch.setattr(Path, "rename", refuse)
    monkeypatch.setattr(durable, "RETRY_SECONDS", (0, 0, 0))


@pytest.mark.parametrize("is_there", [False, True])
def test_a_moments_refusal_of_any_move_is_waited_out(tmp_path, monkeypatch, is_there):
    if is_there:
        publish(tmp_path / "out", tmp_path, totals="old")
    tries = count()
    refusing(monkeypatch, lambda _: next(tries) % 3 < 2)
    publish(tmp_path / "out", tmp_path, totals="new")
    assert tables(tmp_path / "out") == {"totals": "new"}


def test_a_new_file_that_is_held_for_good_is_copied(tmp_path, monkeypatch):
    refusing(monkeypatch, lambda source: source.is_dir() or source.name == "totals.csv")
    publish(tmp_path / "out", tmp_path, totals="new", units="new")
    assert tables(tmp_path / "out") == {"totals": "new", "units": "new"}
    assert read_manifest(tmp_path / "out")


def test_an_old_file_that_is_held_stops_the_run_before_its_commit(tmp_path, monkeypatch):
    publish(tmp_path / "out", tmp_path, totals="old", units="old")
    refusing(monkeypatch, lambda source: source == tmp_path / "out" / "units.csv")
    with pytest.raises(PermissionError, match=r"units\.csv"):
        publish(tmp_path / "out", tmp_path, pytest.fail, totals="new")
    assert tables(tmp_path / "out") == {"totals": "old", "units": "old"}


def test_a_folder_that_was_there_is_kept_itself(tmp_path):
    """It may be the shell's folder, or be shared under rules of its own."""
    (tmp_path / "out").mkdir()
    before = (tmp_path / "out").stat().st_ino
    publish(tmp_path / "out", tmp_path, totals="new")
    assert (tmp_path / "out").stat().st_ino == before


def test_two_projects_write_to_one_drive_at_once(tmp_path):
    for name in ("p", "q", "share"):
        (tmp_path / name).mkdir()
    with staged(tmp_path / "share/one", tmp_path / "p") as draft:
        (draft / "totals.csv").write_text("one")
        publish(tmp_path / "share/two", tmp_path / "q", totals="two")
    written = {each.name: tables(each) for each in (tmp_path / "share").iterdir()}
    assert written == {"one": {"totals": "one"}, "two": {"totals": "two"}}


def test_the_draft_of_a_killed_run_is_cleared_by_the_next(tmp_path):
    project = tmp_path / "project"
    project.mkdir()
    with staged(project / "out", project) as draft:
        (draft / "totals.csv").write_text("half")
        shutil.copytree(project, tmp_path / "image")
    shutil.rmtree(project)
    (tmp_path / "image").rename(project)
    settle(project, [])
    assert list(project.iterdir()) == []


def test_without_a_manifest_it_replaces_by_name_at_any_depth(tmp_path):
    for files in ({"a/old": "1", "a/both": "1"}, {"a/both": "2", "b/new": "2"}):
        with staged(tmp_path) as draft:
            for name, text in files.items():
                (draft / name).parent.mkdir(exist_ok=True)
                (draft / name).write_text(text)
    found = {each.name: each.read_text() for each in tmp_path.glob("*/*")}
    assert found == {"old": "1", "both": "2", "new": "2"}
