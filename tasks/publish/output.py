"""What every publication ends in: rows in the warehouse, a record in the trail, and a folder."""

from collections.abc import Callable, Mapping
from pathlib import Path

import pyarrow as pa

from schemas.results import WAREHOUSE_ONLY
from tasks.project.folders import file_hashes, staged, write_manifest
from tasks.project.recording import Run
from tasks.texts.csv_text import write_tables
from warehouse.trail import Digests

# The warehouse and the documents each take much memory, so a larger plan gives them turns.
_BYTES_TO_OVERLAP = 500_000_000


def commit_output(
    run: Run,
    folder: Path,
    tables: Mapping[str, pa.Table],
    facts: Mapping[str, object],
    write_others: Callable[[Path], None] = lambda _: None,
) -> None:
    """The folder appears only once the run that it speaks of is on record."""

    def store() -> Digests:
        for name, table in tables.items():
            run.warehouse.append(name, run.run_no, table)
        return run.seal()

    with staged(folder, run.project.scratch, run.commit) as draft:
        is_small = sum(table.nbytes for table in tables.values()) < _BYTES_TO_OVERLAP
        stored = run.warehouse.in_background(store).result if is_small else store
        write_tables(draft, {k: v for k, v in tables.items() if k not in WAREHOUSE_ONLY})
        write_others(draft)
        seed, outputs = run.inputs.settings.plan.seed, file_hashes(draft)
        entry = run.add_to_trail("done", stored(), **facts, seed=seed, outputs=outputs)
        write_manifest(draft, {"hash": entry.hash} | entry.record)
