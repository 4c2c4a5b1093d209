"""A synthetic project of any size, with ten years of reports."""

from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from krplan.history import History
from krplan.simulation import FleetDesign, simulate_fleet
from schemas.vocabulary import STATUSES

YEARS = range(2016, 2026)
# About four fifths of what the need costs, so that the programme's budget binds.
YEARLY_BUDGET_PER_ITEM = 150_000


def write_project(folder: Path, items: int, kinds: int = 50, unit_size: int = 500) -> None:
    """`items` is a multiple of `unit_size` and of `kinds`, the number of types.

    `unit_size` is a multiple of 4.
    """
    random = np.random.default_rng(1)
    scales, shapes = random.uniform(8, 16, kinds), random.uniform(2, 5, kinds)
    names = [f"Type {kind:02}" for kind in range(kinds)]
    types = {
        "equipment_type": names,
        "family": [f"Family {kind % 6}" for kind in range(kinds)],
        "norm_years": scales.round() - 1,
        "kr_cost": random.uniform(200_000, 3_500_000, kinds).round(2),
        "priority": 1 + np.arange(kinds) % 3,
    }
    _write(folder / "reference" / "equipment_types.csv", pa.table(types))
    budgets = "".join(f"{YEARS.stop + n} = {items * YEARLY_BUDGET_PER_ITEM}\n" for n in range(3))
    (folder / "krplan.toml").write_text(
        "[prices]\ninflation = 0.04\n[coefficients.usage_group]\ntraining = 0.8\n"
        f"[budgets.programme]\n{budgets}"
    )
    history = _history(items, scales, shapes)
    # Four items in a row are a platoon, and the platoons are dealt out to the units.
    platoon, unit = np.divmod(history.item // 4, items // unit_size)
    order = np.lexsort((unit, history.year))
    rows = _rows(history, names, unit, platoon).take(order)
    for start in range(0, len(rows), unit_size):
        report = rows.slice(start, unit_size)
        _write(folder / "reports" / f"{report[0][0]}" / f"{report[1][0]}.csv", report)


def _history(items: int, scales: np.ndarray, shapes: np.ndarray) -> History:
    """Items that are in every report, so that there are exactly ten rows for each."""
    design = FleetDesign(
        scales,
        shapes,
        items=max(2 * items // len(scales), 80),
        first_year=YEARS[0],
        last_year=YEARS[-1],
        later_ratio=0.8,
        factors=(1.0, 1.0, 0.8),
        waiting=0.15,
    )
    history = simulate_fleet(design)
    history = history.take(history.commissioned_year <= YEARS[0])
    starts = np.searchsorted(history.type, history.type)
    history = history.take(np.arange(len(history)) - starts < len(YEARS) * items // len(scales))
    return History(**vars(history) | {"item": np.arange(len(history)) // len(YEARS)})


def _rows(history: History, names: list[str], unit: np.ndarray, platoon: np.ndarray) -> pa.Table:
    def spelled(form: str, numbers: np.ndarray) -> pa.Array:
        return pa.array([form.format(n) for n in range(numbers.max() + 1)]).take(numbers)

    return pa.table(
        {
            "report_year": history.year,
            "unit_id": spelled("Unit {:04}", unit),
            "item_id": spelled("{:07}", history.item),
            "equipment_type": pa.array(names).take(history.type),
            "commissioned_year": history.commissioned_year,
            "status": pa.array(STATUSES).take(history.status),
            "last_kr_year": pa.array(history.last_kr_year, from_pandas=True).cast(pa.int64()),
            "kr_count": history.kr_count.astype(np.int64),
            "platoon": platoon + 1,
            "usage_group": pa.array(["", "training"]).take((history.factor < 1).astype(np.int8)),
        }
    )


def _write(path: Path, table: pa.Table) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    csv.write_csv(table, path, csv.WriteOptions(quoting_style="none", quoting_header="none"))
