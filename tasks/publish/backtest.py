"""A back-test on its own, published and recorded like a plan."""

from pathlib import Path

import pyarrow as pa

from krplan.errors import DataError
from krplan.messages import Message
from schemas.fleet import Fleet
from schemas.forecast import Backtest
from schemas.results import RESULT_TABLES
from tasks.project.recording import Run
from tasks.publish.output import commit_output


def backtest_tables(backtest: Backtest) -> dict[str, pa.Table]:
    frames = vars(backtest).items()
    return {name: RESULT_TABLES[name].to_arrow(it) for name, it in frames if name in RESULT_TABLES}


def publish_backtest(
    run: Run, gate_run_no: int, fleet: Fleet, backtest: Backtest, folder: Path
) -> None:
    if backtest.backtest.empty:
        raise DataError(Message("gate_refusal.no_backtest"))
    facts = {"gate_run_no": gate_run_no, "report_year": fleet.year}
    commit_output(run, folder, backtest_tables(backtest), facts)
