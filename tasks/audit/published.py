"""The folders of out/, held against the trail."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from krplan.messages import Message
from tasks.project.folders import file_hash, read_manifest
from warehouse.trail import Entry


def unknown_runs(out: Path, entries: Sequence[Entry]) -> Iterator[str]:
    """A manifest outlives a trail whose end was cut off, written anew or restored."""
    hashes = {each for entry in entries for each in entry.hashes}
    for folder in _folders(out):
        manifest = read_manifest(folder)
        if "hash" in manifest and manifest["hash"] not in hashes:
            yield Message("verify.unknown_run", folder=folder, run=manifest.get("run_id"))


def changed_files(out: Path, entries: Sequence[Entry]) -> Iterator[tuple[Path, str]]:
    """Each with a message that says what happened to it."""
    records = (each for entry in entries if entry.is_intact for each in entry.records)
    outputs = {each.hash: each.record.get("outputs", {}) for each in records}
    for folder in _folders(out):
        manifest = read_manifest(folder)
        for name, sha256 in outputs.get(str(manifest.get("hash")), {}).items():
            if (folder / name).is_file() and (found := file_hash(folder / name)) != sha256:
                exported = found == manifest.get("redrawn", {}).get(name)
                key = "verify.file_redrawn" if exported else "verify.file_changed"
                yield folder / name, Message(key, file=folder / name)


def _folders(out: Path) -> list[Path]:
    return sorted(out.iterdir()) if out.is_dir() else []
