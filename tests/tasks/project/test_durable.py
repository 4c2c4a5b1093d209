import errno
import os
import sys
import time
from pathlib import Path

import pytest

from krplan.errors import UsageError
from tasks.project import durable
from tasks.project.durable import drafted, move_file, write_file, write_new
from tasks.project.folders import staged

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")


@pytest.fixture
def file(tmp_path):
    write_file(tmp_path / "krplan.toml", b"old")
    return tmp_path / "krplan.toml"


def test_a_write_that_fails_leaves_the_old_file_and_nothing_else(file):
    with pytest.raises(OSError, match="full"), drafted(file) as draft:
        draft.write_bytes(b"ne")
        raise OSError(errno.ENOSPC, "full")
    assert (file.read_bytes(), list(file.parent.iterdir())) == (b"old", [file])


@pytest.mark.parametrize(("number", "left"), [(errno.EIO, b"old"), (errno.EINVAL, b"new")])
def test_a_failed_flush_is_a_failure_unless_the_drive_has_none(file, monkeypatch, number, left):
    def fsync(_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(os, "fsync", fsync)
    try:
        write_file(file, b"new")
    except OSError:
        assert left == b"old"
    assert file.read_bytes() == left


def test_write_new_makes_the_folders_and_keeps_what_is_there(file):
    assert not write_new(file, b"new")
    assert write_new(file.parent / "a/b/c", b"new")
    assert (file.read_bytes(), (file.parent / "a/b/c").read_bytes()) == (b"old", b"new")


def test_a_path_through_a_file_is_refused_in_words(file):
    with pytest.raises(UsageError, match=r"krplan\.toml is a file"):
        write_file(file / "a" / "b", b"")


def test_a_moments_refusal_is_waited_out_and_a_lasting_one_names_the_file(file, monkeypatch):
    refusals, replace = [1, 1], Path.replace

    def refusing(source, target):
        if refusals and refusals.pop():
            raise PermissionError(13, "Access is denied", str(source), None, str(target))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr(durable, "RETRY_SECONDS", (0, 0))
    write_file(file, b"new")
    refusals += [1, 1, 1]
    with pytest.raises(PermissionError) as refused:
        write_file(file, b"newer")
    assert (file.read_bytes(), refused.value.filename) == (b"new", str(file))


def test_a_move_to_another_disk_copies_first(file, monkeypatch):
    replace = Path.replace

    def within_a_disk(source, target):
        if source == file:
            raise OSError(errno.EXDEV, "Invalid cross-device link")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", within_a_disk)
    move_file(file, file.parent / "share/moved")
    assert (file.exists(), (file.parent / "share/moved").read_bytes()) == (False, b"old")


def test_only_an_abandoned_draft_is_cleared(file):
    old, young = (file.with_name(durable.DRAFT_PREFIX + name) for name in ("old", "young"))
    old.mkdir(), young.mkdir()
    os.utime(old, (time.time() - 2 * 24 * 3600,) * 2)
    write_file(file, b"new")
    assert (old.exists(), young.exists()) == (False, True)


@posix_only
def test_a_replaced_file_keeps_its_mode_and_its_link_but_not_its_date(file):
    file.chmod(0o640)
    os.utime(file, (0, 0))
    (link := file.with_name("link")).symlink_to(file)
    write_file(link, b"new")
    assert (link.is_symlink(), file.read_bytes()) == (True, b"new")
    assert file.stat().st_mode & 0o777 == 0o640
    assert file.stat().st_mtime > 0


@posix_only
@pytest.mark.parametrize("target", ["", "2026", "plans/2026"])
def test_files_get_the_group_of_a_shared_folder(tmp_path, target):
    others = {os.getgid() + 1} if os.getuid() == 0 else set(os.getgroups()) - {os.getgid()}
    if not others:
        pytest.skip("this user is in one group")
    (shared := tmp_path / "shared").mkdir()
    os.chown(shared, -1, min(others))
    shared.chmod(0o2770)
    with staged(shared / target, tmp_path) as draft:
        (draft / "plan.xlsx").touch()
    write_file(shared / target / "backup.zip", b"")
    assert {each.stat().st_gid for each in (shared, *shared.rglob("*"))} == {min(others)}
