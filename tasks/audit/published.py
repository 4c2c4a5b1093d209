"""The folders of out/, held against the trail."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from krplan.messages import Message
from tasks.project.folders import MANIFEST, file_hash, read_manifest
from warehouse.trail import Entry

_RUN_ID = re.compile(r"\d{4,}-\d{8}-\d{6}")


def unknown_runs(out: Path, entries: Sequence[Entry]) -> Iterator[str]:
    """A manifest outlives a trail whose end was cut off, written anew or restored."""
    hashes = {each for entry in entries for each in entry.hashes}
    for folder in _folders(out):
        manifest = read_manifest(folder)
        if "hash" in manifest and str(manifest["hash"]) not in hashes:
            yield Message("verify.unknown_run", folder=folder, run=manifest.get("run_id"))


def changed_files(out: Path, entries: Sequence[Entry]) -> Iterator[tuple[Path, str]]:
    """Each with a message that says what happened to it."""
    records = (each for entry in entries if entry.is_intact for each in entry.records)
    outputs = {each.hash: each.record.get("outputs", {}) for each in records}
    named = {entry.run_id: entry.hash for entry in entries if entry.is_intact}
    for folder in _folders(out):
        manifest = read_manifest(folder)
        run_hash = str(manifest.get("hash", named.get(folder.name)))
        for name, sha256 in outputs.get(run_hash, {}).items():
            if (folder / name).is_file() and (found := file_hash(folder / name)) != sha256:
                exported = found == manifest.get("redrawn", {}).get(name)
                key = "verify.file_redrawn" if exported else "verify.file_changed"
                yield folder / name, Message(key, file=folder / name)


def without_manifest(out: Path, entries: Sequence[Entry]) -> Iterator[str]:
    """The folders that are named like a run's, or have a manifest that cannot be read."""
    run_ids = {entry.run_id for entry in entries if entry.is_intact}
    for folder in _folders(out):
        if "hash" in read_manifest(folder):
            continue
        if folder.name in run_ids:
            yield Message("writing.no_manifest", folder=folder, run=folder.name)
        elif _RUN_ID.match(folder.name) or (folder / MANIFEST).exists():
            yield Message("writing.unchecked_folder", folder=folder)


def _folders(out: Path) -> list[Path]:
    return sorted(filter(Path.is_dir, out.iterdir())) if out.is_dir() else []
