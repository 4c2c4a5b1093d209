"""A consistent copy of an open warehouse. Copying the file would miss its write-ahead log."""

from pathlib import Path

from warehouse.connection import STORAGE_VERSION, Warehouse
from warehouse.statements import identifier, literal


def copy_to(warehouse: Warehouse, target: Path) -> None:
    [source] = warehouse.rows("SELECT current_database() AS name")
    warehouse.execute(f"""
        ATTACH {literal(str(target.resolve()))} AS krplan_copy
            (READ_WRITE, STORAGE_VERSION '{STORAGE_VERSION}');
        COPY FROM DATABASE {identifier(source["name"])} TO krplan_copy;
        CHECKPOINT krplan_copy;
        DETACH krplan_copy;
    """)
