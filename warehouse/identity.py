"""What earlier plans stored about items, under the names that those items have now."""

from collections.abc import Mapping, Sequence

import pyarrow as pa

from warehouse.connection import Row, Warehouse
from warehouse.intake import FileState
from warehouse.statements import filled

_NAME = [("equipment_type", pa.string()), ("item_id", pa.string())]
_PLACE = [("file_id", pa.int32()), ("sheet", pa.string()), ("row", pa.int32())]
_NAMED_ROWS = pa.schema([*_PLACE, ("report_year", pa.int32()), *_NAME])
_PRESENT = [("present_type", pa.string()), ("present_id", pa.string())]
# `of_type` is the number of items that had the stored type, renamed or not.
_NEW_NAMES = pa.schema([*_NAME, ("of_type", pa.int64()), *_PRESENT])


def no_new_names() -> pa.Table:
    return _NEW_NAMES.empty_table()


def new_names(
    warehouse: Warehouse,
    gates: tuple[int, int],
    years: range,
    files: Sequence[FileState],
    read_anew: Sequence[Row],
) -> pa.Table:
    """The items of these report years that the second of `gates` calls otherwise than the first.

    The rows that the first accepted are looked up in the last readings of `files`, or `read_anew`.
    """
    readings = {
        "file_id": pa.array([file.file_id for file in files], pa.int32()),
        "run_no": pa.array([file.reading_run_no for file in files], pa.int32()),
    }
    bounds = {"then": gates[0], "now": gates[1], "since": years[0], "year": years[-1]}
    with (
        warehouse.given("present_readings", pa.table(readings)),
        warehouse.given("read_anew", pa.Table.from_pylist(read_anew, _NAMED_ROWS)),
    ):
        return warehouse.batches(filled("present_names", **bounds)).read_all()


def need(
    warehouse: Warehouse, run_no: int, variant: str, strategy: str, names: Mapping[int, pa.Table]
) -> pa.Table:
    """A variant's need, with the items that a decision kept out of it under the basis `excluded`.

    `names` has the `new_names` of this plan, and of the later ones whose items are to be left out.
    """
    later = ", ".join(map(str, [0, *(each for each in names if each != run_no)]))
    of_runs = [
        table.append_column("run_no", pa.repeat(no, len(table))) for no, table in names.items()
    ]
    with (
        warehouse.given("wanted", pa.table({"variant": [variant], "strategy": [strategy]})),
        warehouse.given("present_names", pa.concat_tables(of_runs)),
    ):
        query = filled("earlier_need", run_no=run_no, later=later)
        return warehouse.batches(query).read_all()


def first_decided(warehouse: Warehouse, before_run_no: int) -> list[Row]:
    """Each decision that a plan has applied to an item, with the first such plan as `run_no`."""
    return warehouse.rows(f"""
        SELECT equipment_type, item_id, action, reason, min(run_no) AS run_no
        FROM decision_outcomes WHERE run_no < {before_run_no} AND outcome <> 'not_held'
        GROUP BY ALL ORDER BY run_no, equipment_type, item_id, action, reason
    """)


def moved_items(
    warehouse: Warehouse, old_run_no: int, new_run_no: int, names: pa.Table
) -> dict[str, int]:
    """By strategy: how many of the items in both plans have another due year."""
    with warehouse.given("present_names", names):
        found = warehouse.rows(f"""
            SELECT was.strategy, count(*) AS items
            FROM items AS was LEFT JOIN present_names USING (equipment_type, item_id)
            JOIN items AS now ON now.strategy = was.strategy
                AND now.equipment_type = coalesce(present_type, was.equipment_type)
                AND now.item_id = coalesce(present_id, was.item_id)
            WHERE was.run_no = {old_run_no} AND now.run_no = {new_run_no}
                AND was.due_year IS DISTINCT FROM now.due_year
            GROUP BY ALL ORDER BY ALL
        """)
    return {row["strategy"]: row["items"] for row in found}
