"""A past run's input files, byte for byte, from the warehouse."""

from pathlib import Path

from krplan.errors import DataError, UsageError
from tasks.project.recording import report_hashes, stored_sources
from warehouse.connection import Warehouse
from warehouse.trail import Entry


def extract(warehouse: Warehouse, entry: Entry, folder: Path) -> int:
    """Write the settings, reference tables and accepted reports. Gives the number of files."""
    if folder.exists() and any(folder.iterdir()):
        raise UsageError(f"{folder} is not empty. Name a new folder for the files.")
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
            raise DataError(f"The warehouse names a file {source.name}. Run `krplan verify`.")
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(source.content)
    return len(hashes)
