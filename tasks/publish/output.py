"""What every publication ends in: rows in the warehouse, a record in the trail, and a folder."""

from collections.abc import Callable, Mapping
from pathlib import Path

import pyarrow as pa

from schemas.results import WAREHOUSE_ONLY
from tasks.project.folders import file_hashes, staged, write_manifest
from tasks.project.recording import Run
from tasks.texts.csv_text import write_tables


def commit_output(
    run: Run,
    folder: Path,
    tables: Mapping[str, pa.Table],
    facts: Mapping[str, object],
    write_others: Callable[[Path], None] = lambda _: None,
) -> None:
    """The folder appears only once the run that it speaks of is on record."""
    with staged(folder, run.project.scratch, run.commit) as draft:
        write_tables(draft, {k: v for k, v in tables.items() if k not in WAREHOUSE_ONLY})
        # Before the rows go in: a large fleet's documents take much memory, as does the warehouse.
        write_others(draft)
        for name, table in tables.items():
            run.warehouse.append(name, run.run_no, table)
        seed = run.inputs.settings.plan.seed
        entry = run.add_to_trail("done", **facts, seed=seed, outputs=file_hashes(draft))
        write_manifest(draft, {"hash": entry.hash} | entry.record)
