"""A back-test on its own, published and recorded like a plan."""

from pathlib import Path

import pyarrow as pa

from krplan.errors import DataError
from schemas.fleet import Fleet
from schemas.forecast import Backtest
from schemas.results import RESULT_TABLES
from tasks.project.folders import staged
from tasks.project.recording import Run
from tasks.texts.csv_text import write_tables


def backtest_tables(backtest: Backtest) -> dict[str, pa.Table]:
    return {name: RESULT_TABLES[name].to_arrow(frame) for name, frame in vars(backtest).items()}


def publish_backtest(
    run: Run, gate_run_no: int, fleet: Fleet, backtest: Backtest, folder: Path
) -> None:
    if backtest.backtest.empty:
        raise DataError(
            "A back-test needs the reports of two years in a row, with last_kr_year or kr_count "
            "filled in. Add earlier reports, or fill in those columns."
        )
    tables = backtest_tables(backtest)
    for name, table in tables.items():
        run.warehouse.append(name, run.run_no, table)
    with staged(folder, run.project.scratch) as draft:
        write_tables(draft.folder, tables)
        facts = {"gate_run_no": gate_run_no, "report_year": fleet.year, "outputs": draft.hashes()}
        entry = run.seal("done", seed=fleet.settings.plan.seed, **facts)
        draft.write_manifest({"hash": entry.hash} | entry.record)
        run.commit()
