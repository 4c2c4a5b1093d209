"""Keeps a warehouse of the present format, for later versions to prove that they open it.

python -m tests.warehouse.release
"""

import gzip
import os
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.projects import Office, item
from warehouse import migrations

RELEASED = Path(__file__).parent / "released"


def main():
    target = RELEASED / f"format-{len(migrations.scripts()):04}.duckdb.gz"
    if target.exists():
        raise SystemExit(f"{target} exists, and a released warehouse is never made again.")
    os.environ["LOGNAME"] = "planner"
    with TemporaryDirectory() as folder:
        office = Office.with_history(Path(folder))
        office.write("krplan.toml", "[budgets.programme]\n2026 = 3000\n2027 = 3000\n2028 = 3000\n")
        office.report("D", 2025, [item("D1"), item("D2", "soon")])
        decisions = "equipment_type,item_id,action,year,reason\npump,A01,fix,2027,by order\n"
        office.write("reference/decisions.csv", decisions)
        office.run("ingest")
        office.succeed("plan", "--accept", "unit D cannot be reached")
        office.succeed("approve", "--reason", "order 1")
        RELEASED.mkdir(exist_ok=True)
        target.write_bytes(
            gzip.compress((office.folder / "warehouse.duckdb").read_bytes(), mtime=0)
        )


if __name__ == "__main__":
    main()
