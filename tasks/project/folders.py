"""Output folders that change whole or not at all, and are on the disk once they have.

The new files are drafted in the folder, or beside it if it is new, so that they get its
permissions. Then the old files are moved out, the run is committed, and the new files are moved in.
Every move is a rename that can be undone, and a journal lets the next command settle what a kill or
a power cut left half done.
"""

import json
import shutil
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from hashlib import file_digest
from pathlib import Path
from typing import Any

from krplan.errors import KrplanError
from krplan.messages import Message
from tasks.project import durable
from tasks.project.faults import system_reason
from tasks.project.file_system import copy_permissions, flush_file, flush_folder
from tasks.project.interrupts import uninterrupted

MANIFEST = "manifest.json"
_JOURNAL = "publishing.json"

Move = tuple[Path, Path]


@contextmanager
def staged(
    target: Path, scratch: Path | None = None, commit: Callable[[], None] | None = None
) -> Iterator[Path]:
    """Write files aside, and if the block ends well, `commit` their run and put them at `target`.

    Files of the same names are replaced, and others stay. A draft with a manifest also removes the
    files of the earlier manifest, and keeps under another name any that the user has edited.
    The journal is kept in `scratch`, for which the caller must hold the project.
    """
    target = target.resolve()
    with (
        durable.draft_folder(durable.nearest_folder(target)) as staging,
        _journal(scratch, staging) as note,
    ):
        draft = staging / "new"
        with durable.naming(target, instead_of=staging):
            draft.mkdir()
            yield draft
            _flush_all(staging)
            run = read_manifest(draft) if commit else {}
            outgoing, incoming = _moves(draft, target)
            with uninterrupted():
                note({"hash": run.get("hash"), "out": outgoing, "in": incoming})
                _swap(outgoing, incoming, commit, run.get("run_id"))


def settle(scratch: Path, on_record: Container[str]) -> None:
    """Finish a swap that was cut short if its run is `on_record`, by hash, or else undo it."""
    journal = scratch.resolve() / _JOURNAL
    with suppress(OSError, ValueError):
        cut = json.loads(journal.read_text(encoding="utf-8"))
        outgoing, incoming = ([(Path(a), Path(b)) for a, b in cut[way]] for way in ("out", "in"))
        finish = cut["hash"] is None or cut["hash"] in on_record
        # In a copy of the project, the paths are those of the original.
        if cut["journal"] == str(journal):
            moves = [*outgoing, *incoming] if finish else _reversed(outgoing)
            for source, place in (each for move in moves for each in _merging(*move)):
                if source.exists() and not place.exists():
                    durable.rename(source, place)
            _flush_places(moves)
            if (staging := Path(cut.get("staging", ""))).name.startswith(durable.DRAFT_PREFIX):
                shutil.rmtree(staging)
    journal.unlink(missing_ok=True)


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()


def file_hashes(folder: Path) -> dict[str, str]:
    return {file.name: file_hash(file) for file in sorted(folder.iterdir())}


def write_manifest(draft: Path, manifest: Mapping[str, Any]) -> None:
    """Its `outputs` are the files that a later draft may replace."""
    text = json.dumps(manifest, indent=2, ensure_ascii=False)
    (draft / MANIFEST).write_text(text + "\n", encoding="utf-8", newline="\n")


def read_manifest(folder: Path) -> dict[str, Any]:
    """Empty where the folder has none that can be read."""
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    is_ours = isinstance(manifest, dict) and all(
        isinstance(files, dict) for files in (manifest.get("outputs"), manifest.get("redrawn", {}))
    )
    return manifest if is_ours else {}


@contextmanager
def _journal(scratch: Path | None, staging: Path) -> Iterator[Callable[[dict[str, Any]], None]]:
    """Gives what notes the moves. The draft is named from the start, for `settle` to clear."""
    if scratch is None:
        yield lambda _: None
        return
    journal = scratch.resolve() / _JOURNAL

    def note(moves: dict[str, Any]) -> None:
        noted = {"journal": journal, "staging": staging} | moves
        durable.write_file(journal, json.dumps(noted, default=str).encode())

    try:
        note({"hash": None, "out": [], "in": []})
        yield note
    finally:
        journal.unlink(missing_ok=True)


def _flush_all(staging: Path) -> None:
    paths = list(staging.rglob("*"))
    # The disk can then write them together.
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(flush_file, filter(Path.is_file, paths)))
    for folder in (*filter(Path.is_dir, paths), staging, staging.parent):
        flush_folder(folder)


def _moves(draft: Path, target: Path) -> tuple[list[Move], list[Move]]:
    """Those out and those in. A folder that is there stays: it may be shared, or in use."""
    durable.make_folder(target.parent)
    incoming = list(_merging(draft, target))
    in_the_way = {place: source for source, place in incoming if place.exists()}
    for place, source in in_the_way.items():
        if not (place.is_file() and source.is_file()):
            raise KrplanError(Message("writing.in_the_way", path=place))
        copy_permissions(place, source)
    leaving, edited = list(in_the_way), list[Move]()
    if (draft / MANIFEST).exists() and target.exists():
        leaving, edited = _earlier_files(target, in_the_way)
    outgoing = [(file, draft.with_name(f"old-{number}")) for number, file in enumerate(leaving)]
    return [*outgoing, *edited], incoming


def _earlier_files(target: Path, in_the_way: Container[Path]) -> tuple[list[Path], list[Move]]:
    """Those that krplan wrote, and the moves to new names of those that the user did."""
    manifest = read_manifest(target)
    written = manifest.get("outputs", {}) | manifest.get("redrawn", {})
    # The manifest goes first and comes last, so that a folder that has one is whole.
    ours = [target / MANIFEST] if manifest else []
    edited = []
    for file in sorted(filter(Path.is_file, target.iterdir())):
        if (file.name in written or file in in_the_way) and file not in ours:
            sha256 = file_hash(file)
            kept = file.with_stem(f"{file.stem}.edited-{sha256[:6]}")
            if sha256 == written.get(file.name) or (kept.exists() and file_hash(kept) == sha256):
                ours.append(file)
            else:
                edited.append((file, kept))
    return ours, edited


def _merging(source: Path, place: Path) -> Iterator[Move]:
    """The moves that bring `source` to `place`, into whichever folders are already there."""
    if source.is_dir() and place.is_dir():
        for each in sorted(source.iterdir(), key=lambda path: (path.name == MANIFEST, path.name)):
            yield from _merging(each, place / each.name)
    else:
        yield source, place


def _swap(
    outgoing: Sequence[Move],
    incoming: Sequence[Move],
    commit: Callable[[], None] | None,
    run_id: str | None,
) -> None:
    _move_all(outgoing)
    is_on_record = False
    try:
        if commit:
            commit()
            is_on_record = True
        _move_all(incoming, _put)
    except BaseException as error:
        _move_all(_reversed(outgoing))
        if not (is_on_record and isinstance(error, OSError)):
            raise
        path, reason = error.filename2 or error.filename, system_reason(error)
        said = Message("folder_fault.not_published", run_id=run_id, path=path, reason=reason)
        raise KrplanError(said) from None
    _flush_places(incoming)


def _put(source: Path, place: Path) -> None:
    """A new file that a scanner will not let go of is copied, and its folder goes file by file."""
    try:
        durable.rename(source, place)
    except PermissionError:
        if source.is_file():
            with durable.drafted(place) as copy:
                shutil.copyfile(source, copy)
            return
        place.mkdir()
        try:
            _move_all(list(_merging(source, place)), _put)
        except OSError:
            shutil.rmtree(place, ignore_errors=True)
            raise
        flush_folder(place)


def _move_all(moves: Sequence[Move], move: Callable[[Path, Path], None] = durable.rename) -> None:
    """Or none of them."""
    for done, (source, place) in enumerate(moves):
        try:
            move(source, place)
        except OSError:
            for moved, back in _reversed(moves[:done]):
                durable.rename(moved, back, replace=True)
            raise


def _flush_places(moves: Sequence[Move]) -> None:
    for folder in {place.parent for _, place in moves}:
        flush_folder(folder)


def _reversed(moves: Sequence[Move]) -> list[Move]:
    return [(place, source) for source, place in reversed(moves)]
