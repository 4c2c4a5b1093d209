"""A past run's input files, byte for byte, from the warehouse."""

from dataclasses import dataclass
from pathlib import Path

from krplan.errors import DataError, UsageError
from krplan.messages import Message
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
    hashes = dict(record["inputs"])
    taken = set(map(str.casefold, hashes))
    for path, sha256 in report_hashes(warehouse, record["gate_run_no"], record["report_year"]):
        # One path can have held the reports of several years in turn, and Windows ignores case.
        other = Path(path).with_stem(f"{Path(path).stem}-{sha256[:8]}")
        hashes[str(other) if path.casefold() in taken else path] = sha256
        taken.add(path.casefold())
    for source in stored_sources(warehouse, hashes):
        target = (folder / source.name).resolve()
        if not target.is_relative_to(folder.resolve()):
            raise DataError(Message("extract.outside", file=source.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(source.content)
    said = Message("extract.done", files=len(hashes), run=entry.run_id, folder=folder)
    return Extracted(entry.run_id, folder, len(hashes), blocks=[said])
