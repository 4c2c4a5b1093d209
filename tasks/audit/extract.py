"""A past run's input files, byte for byte, from the warehouse."""

from dataclasses import dataclass
from pathlib import Path

from krplan.errors import DataError, UsageError
from krplan.messages import Message
from tasks.project.file_names import portable_path, with_hash
from tasks.project.folders import staged
from tasks.project.recording import report_hashes, stored_sources
from tasks.texts.answer import Answer
from warehouse.connection import Warehouse
from warehouse.trail import Entry


@dataclass(frozen=True)
class Extracted(Answer):
    run_id: str
    folder: Path
    files: int


def extract(warehouse: Warehouse, entry: Entry, folder: Path) -> Extracted:
    """Write the settings, reference tables and accepted reports."""
    if folder.exists() and any(folder.iterdir()):
        raise UsageError(Message("extract.not_empty", folder=folder))
    record = entry.record
    reports = report_hashes(warehouse, record["gate_run_no"], record["report_year"])
    hashes: dict[str, str] = {}
    taken: set[str] = set()
    for path, sha256 in (*record["inputs"].items(), *reports):
        if path.startswith("/") or ".." in path.split("/"):
            raise DataError(Message("extract.outside", file=path))
        name = portable_path(path)
        # One path can have held the reports of several years in turn, and Windows ignores case.
        name = with_hash(name, sha256) if name.casefold() in taken else name
        hashes[name] = sha256
        taken.add(name.casefold())
    with staged(folder) as draft:
        for source in stored_sources(warehouse, hashes):
            (draft / source.name).parent.mkdir(parents=True, exist_ok=True)
            (draft / source.name).write_bytes(source.content)
    said = Message("extract.done", files=len(hashes), run=entry.run_id, folder=folder)
    return Extracted(entry.run_id, folder, len(hashes), blocks=[said])
