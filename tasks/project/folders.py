"""Output folders that change whole or not at all.

The old files are moved out, the run is committed, and the new files are moved in. Every move is a
rename that can be undone, and a journal lets the next command settle what a kill left half done.
"""

import errno
import json
import os
import shutil
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from hashlib import file_digest
from pathlib import Path
from typing import Any
from uuid import uuid4

from krplan.errors import KrplanError
from krplan.messages import Message
from tasks.project.faults import system_reason
from tasks.project.interrupts import uninterrupted

MANIFEST = "manifest.json"
_JOURNAL = "publishing.json"

Move = tuple[Path, Path]


@contextmanager
def staged(target: Path, scratch: Path, commit: Callable[[], None] | None = None) -> Iterator[Path]:
    """Write files aside, and if the block ends well, `commit` their run and put them at `target`.

    The caller holds the warehouse, so no other process is using `scratch`.
    """
    target = target.resolve()
    nearest = next(folder for folder in (target, *target.parents) if folder.exists())
    if not os.access(nearest, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(nearest))
    # A rename is atomic only within one file system.
    same_disk = nearest.stat().st_dev == scratch.stat().st_dev
    staging = scratch.resolve() / "staging" if same_disk else nearest / ".krplan-staging"
    shutil.rmtree(staging, ignore_errors=True)
    draft = staging / uuid4().hex[:8] / "new"
    try:
        draft.mkdir(parents=True)
        yield draft
        with uninterrupted():
            _swap(draft, target, scratch.resolve() / _JOURNAL, commit)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def settle(scratch: Path, on_record: Container[str]) -> None:
    """Finish a swap that a kill cut short if its run is `on_record`, by hash, or else undo it."""
    journal = scratch.resolve() / _JOURNAL
    with suppress(OSError, ValueError):
        cut = json.loads(journal.read_text(encoding="utf-8"))
        outgoing, incoming = ([(Path(a), Path(b)) for a, b in cut[way]] for way in ("out", "in"))
        finish = cut["hash"] is None or cut["hash"] in on_record
        # In a copy of the project, the paths are those of the original.
        if cut["journal"] == str(journal):
            for source, place in [*outgoing, *incoming] if finish else _reversed(outgoing):
                if source.exists() and not place.exists():
                    source.rename(place)
    journal.unlink(missing_ok=True)


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()


def file_hashes(folder: Path) -> dict[str, str]:
    return {file.name: file_hash(file) for file in sorted(folder.iterdir())}


def write_manifest(folder: Path, manifest: Mapping[str, Any]) -> None:
    """Its `outputs` are the files that a later draft may replace."""
    text = json.dumps(manifest, indent=2, ensure_ascii=False)
    (folder / MANIFEST).write_text(text + "\n", encoding="utf-8")


def read_manifest(folder: Path) -> dict[str, Any]:
    """Empty where the folder has none that can be read."""
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return manifest if isinstance(manifest, dict) and "outputs" in manifest else {}


def _swap(draft: Path, target: Path, journal: Path, commit: Callable[[], None] | None) -> None:
    run = read_manifest(draft) if commit else {}

    def clear(outgoing: Sequence[Move], incoming: Sequence[Move]) -> None:
        plan = {"journal": journal, "hash": run.get("hash"), "out": outgoing, "in": incoming}
        journal.write_text(json.dumps(plan, default=str), encoding="utf-8")
        _move_all(outgoing)

    *preferred, last_resort = _ways(draft, target)
    try:
        for outgoing, incoming in preferred:
            with suppress(OSError):
                clear(outgoing, incoming)
                break
        else:
            outgoing, incoming = last_resort
            clear(outgoing, incoming)
        try:
            if commit:
                commit()
            _move_in(incoming, run.get("run_id"))
        except BaseException:
            _move_all(_reversed(outgoing))
            raise
    finally:
        journal.unlink(missing_ok=True)


def _ways(draft: Path, target: Path) -> Iterator[tuple[list[Move], list[Move]]]:
    """The moves out and in: of the whole folder, which a mount or a window on it can refuse, and
    of single files."""
    if not target.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        yield [], [(draft, target)]
        return
    manifest, present = read_manifest(target), sorted(target.iterdir())
    written = manifest.get("outputs", {}) | manifest.get("redrawn", {})
    new = {file.name for file in draft.iterdir()}
    # The manifest goes first and comes last, so that a folder that has one is whole.
    ours = [target / MANIFEST] if manifest else []
    edited = []
    for file in present:
        if file.name in {*written, *new} and file not in ours:
            sha256 = file_hash(file)
            kept = file.with_stem(f"{file.stem}.edited-{sha256[:6]}")
            if sha256 == written.get(file.name) or (kept.exists() and file_hash(kept) == sha256):
                ours.append(file)
            else:
                edited.append((file, kept))
    if len(ours) == len(present) and target != Path.cwd():
        shutil.copymode(target, draft)
        yield [(target, draft.with_name("old"))], [(draft, target)]
    outgoing = [(file, draft.with_name(f"old-{file.name}")) for file in ours]
    last = sorted(new, key=lambda name: (name == MANIFEST, name))
    yield [*outgoing, *edited], [(draft / name, target / name) for name in last]


def _move_in(moves: Sequence[Move], run_id: str | None) -> None:
    try:
        _move_all(moves)
    except OSError as error:
        if run_id is None:
            raise
        path, reason = error.filename2 or error.filename, system_reason(error)
        raise KrplanError(
            Message("folder_fault.not_published", run_id=run_id, path=path, reason=reason)
        ) from None


def _move_all(moves: Sequence[Move]) -> None:
    """Or none of them."""
    for done, (source, place) in enumerate(moves):
        try:
            source.rename(place)
        except OSError:
            _move_all(_reversed(moves[:done]))
            raise


def _reversed(moves: Sequence[Move]) -> list[Move]:
    return [(place, source) for source, place in reversed(moves)]
