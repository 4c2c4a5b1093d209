import pytest

from tasks.project.folders import staged


def publish(target, scratch, **files):
    with staged(target, scratch) as draft:
        for name, text in files.items():
            (draft.folder / f"{name}.csv").write_text(text)
        draft.write_manifest({"outputs": draft.hashes()})


def tables(folder):
    return {file.stem.split("-")[0]: file.read_text() for file in folder.glob("*.csv")}


def test_a_failure_leaves_the_earlier_folder_as_it_was(tmp_path):
    publish(tmp_path / "out", tmp_path, totals="old")
    with pytest.raises(RuntimeError), staged(tmp_path / "out", tmp_path) as draft:
        (draft.folder / "totals.csv").write_text("half")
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
