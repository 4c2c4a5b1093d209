"""Output folders that appear whole or not at all."""

import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from hashlib import file_digest
from pathlib import Path
from typing import Any

MANIFEST = "manifest.json"


@dataclass(frozen=True)
class Draft:
    folder: Path

    def hashes(self) -> dict[str, str]:
        return {file.name: file_hash(file) for file in sorted(self.folder.iterdir())}

    def write_manifest(self, manifest: Mapping[str, Any]) -> None:
        """Its `outputs` are the files that a later draft may replace."""
        text = json.dumps(manifest, indent=2, ensure_ascii=False)
        (self.folder / MANIFEST).write_text(text + "\n", encoding="utf-8")


@contextmanager
def staged(target: Path, scratch: Path) -> Iterator[Draft]:
    """Write files aside, and put them at `target` if the block ends well.

    The caller holds the warehouse, so no other process is using `scratch`.
    """
    target = target.resolve()
    nearest = next(folder for folder in (target, *target.parents) if folder.exists())
    # A rename is atomic only within one file system.
    same_disk = nearest.stat().st_dev == scratch.stat().st_dev
    staging = scratch / "staging" if same_disk else nearest / ".krplan-staging"
    shutil.rmtree(staging, ignore_errors=True)
    draft = Draft(staging / "new")
    try:
        draft.folder.mkdir(parents=True)
        yield draft
        _put_in_place(draft.folder, target, staging / "old")
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()


def read_manifest(folder: Path) -> dict[str, Any]:
    """Empty where the folder has none that can be read."""
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return manifest if isinstance(manifest, dict) and "outputs" in manifest else {}


def _put_in_place(draft: Path, target: Path, discard: Path) -> None:
    if not target.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.rename(target)
        return
    outputs = read_manifest(target).get("outputs", {})
    present = list(target.iterdir())
    # A file that the user has made or edited is theirs, and is kept under another name.
    taken = {*outputs, *(file.name for file in draft.iterdir())} - (
        {MANIFEST} if outputs else set()
    )
    edited = [
        file for file in present if file.name in taken and file_hash(file) != outputs.get(file.name)
    ]
    ours = [file for file in present if file.name in {MANIFEST, *outputs} and file not in edited]
    if len(ours) == len(present) and target != Path.cwd() and not target.is_mount():
        shutil.copymode(target, draft)
        target.rename(discard)
        draft.rename(target)
        return
    # The folder holds other things too. Its manifest goes first and comes last.
    for file in sorted(ours, key=lambda file: file.name != MANIFEST):
        file.unlink()
    for file in edited:
        file.rename(file.with_stem(f"{file.stem}.edited-{file_hash(file)[:6]}"))
    for file in sorted(draft.iterdir(), key=lambda file: file.name == MANIFEST):
        file.replace(target / file.name)
