"""The original bytes of every input, each kept once under its hash."""

from collections.abc import Iterable

from schemas.source import Source
from warehouse.connection import Warehouse


def keep(warehouse: Warehouse, run_no: int, sources: Iterable[Source]) -> None:
    known = {row["sha256"] for row in warehouse.rows("SELECT sha256 FROM contents")}
    new = {source.sha256: source.content for source in sources if source.sha256 not in known}
    warehouse.append("contents", run_no, [{"sha256": k, "content": v} for k, v in new.items()])


def sizes(warehouse: Warehouse) -> dict[str, int]:
    found = warehouse.rows("SELECT sha256, octet_length(content) AS size FROM contents")
    return {row["sha256"]: row["size"] for row in found}


def fetch(warehouse: Warehouse, hashes: Iterable[str]) -> dict[str, bytes]:
    wanted = sorted(set(hashes))
    if not wanted:
        return {}
    found = warehouse.rows(
        "SELECT sha256, content FROM contents WHERE sha256 IN (SELECT unnest($wanted))",
        wanted=wanted,
    )
    return {row["sha256"]: row["content"] for row in found}


def altered(warehouse: Warehouse) -> list[tuple[int, str, str | None]]:
    """The run, stated hash and, for a report, path of each file whose bytes have another hash."""
    found = warehouse.rows("""
        SELECT run_no, sha256, (SELECT min(path) FROM files WHERE sha256 = contents.sha256) AS path
        FROM contents WHERE sha256(content) IS DISTINCT FROM sha256
    """)
    return [(row["run_no"], row["sha256"], row["path"]) for row in found]
