"""What every publication ends in: rows in the warehouse, a record in the trail, and a folder."""

from collections.abc import Callable, Mapping
from pathlib import Path

import pyarrow as pa

from schemas.results import WAREHOUSE_ONLY
from tasks.project.folders import file_hashes, staged, write_manifest
from tasks.project.recording import Run
from tasks.texts.csv_text import write_tables
from warehouse.trail import Digests


def commit_output(
    run: Run,
    folder: Path,
    tables: Mapping[str, pa.Table],
    facts: Mapping[str, object],
    write_others: Callable[[Path], None] = lambda _: None,
    *,
    overlap: bool = False,
) -> None:
    """The folder appears only once the run that it speaks of is on record.

    With `overlap` the rows go in while the files are written, so `write_others` must leave the
    warehouse alone.
    """

    def store() -> Digests:
        for name, table in tables.items():
            run.warehouse.append(name, run.run_no, table)
        return run.seal()

    with staged(folder, run.project.scratch, run.commit) as draft:
        stored = run.warehouse.in_background(store).result if overlap else store
        write_tables(draft, {k: v for k, v in tables.items() if k not in WAREHOUSE_ONLY})
        write_others(draft)
        seed, outputs = run.inputs.settings.plan.seed, file_hashes(draft)
        entry = run.add_to_trail("done", stored(), **facts, seed=seed, outputs=outputs)
        write_manifest(draft, {"hash": entry.hash} | entry.record)
