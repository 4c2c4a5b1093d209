"""Items that vanish from the reports just as an evident twin appears under another name."""

import csv
from collections.abc import Collection, Iterable, Iterator, Sequence
from io import StringIO
from operator import itemgetter

from krplan.messages import Message
from schemas.findings import Finding
from tasks.grouping import grouped
from tasks.reading.words import name_key
from warehouse.connection import Row
from warehouse.history import Trial

PROPOSED_FILE = "proposed-renames.csv"
# What twins share, beside the year of commissioning. The likeliest case comes first.
_SHARED = (
    ("equipment_type", "id_key"),
    ("id_key", "unit_id"),
    ("id_key",),
    ("equipment_type", "unit_id", "last_kr_year", "kr_count"),
)

Twins = tuple[Row, Row]


def find_twins(rows: Sequence[Row]) -> list[Twins]:
    """Each vanished item's last row with its twin's first. Neither may have a second candidate."""
    found = []
    for columns in _SHARED:
        alike = grouped(rows, itemgetter("year", "commissioned_year", *columns))
        pairs = (
            sorted(each, key=lambda row: row["is_new"]) for each in alike.values() if len(each) == 2
        )
        found += [(old, new) for old, new in pairs if _continues(old, new)]
        paired = {id(row) for pair in found for row in pair}
        rows = [row for row in rows if id(row) not in paired]
    return found


def _continues(old: Row, new: Row) -> bool:
    kr_year = new["last_kr_year"]
    same_past = kr_year == old["last_kr_year"] or (kr_year or 0) >= old["report_year"]
    return new["is_new"] and not old["is_new"] and same_past


def twin_breaches(trial: Trial, twins: Sequence[Twins]) -> Iterator[Row]:
    """The values for `item_renamed`. A type whose items all went one way takes a single row."""
    last_years = trial.last_years_of_types() if twins else {}
    for kind, pairs in grouped(twins, lambda pair: pair[0]["equipment_type"]).items():
        old, new = pairs[0]
        ways = {(b["equipment_type"], b["year"], a["item_id"] == b["item_id"]) for a, b in pairs}
        if ways == {(new["equipment_type"], new["year"], True)} and last_years[kind] < new["year"]:
            names = (
                Message("twin.old_type", name=kind),
                Message("twin.new_type", items=len(pairs), name=new["equipment_type"]),
            )
            yield _breach(new, "equipment_type", names, (kind, new["equipment_type"], "", ""))
            continue
        for old, new in pairs:
            ids, types = ((old[name], new[name]) for name in ("item_id", "equipment_type"))
            twin = Message("twin.new_item", name=types[1], item_id=ids[1])
            column = "equipment_type" if ids[0] == ids[1] else "item_id"
            yield _breach(new, column, (f"{kind} {ids[0]}", twin), (*types, *ids))


def unknown_type_breaches(twins: Sequence[Twins], known: Collection[str]) -> Iterator[Row]:
    """A row for each unknown type whose twins are all of one known type, before it or after."""
    mixed = (pair for pair in twins if sum(row["equipment_type"] in known for row in pair) == 1)
    sides = (sorted(pair, key=lambda row: row["equipment_type"] in known) for pair in mixed)
    for pairs in grouped(sides, lambda pair: name_key(pair[0]["equipment_type"])).values():
        if len({twin["equipment_type"] for _, twin in pairs}) > 1:
            continue
        row, twin = pairs[0]
        unknown, kind = row["equipment_type"], twin["equipment_type"]
        old, new = (kind, unknown) if row["is_new"] else (unknown, kind)
        names = (
            Message("twin.old_name", name=old),
            Message("twin.new_type", items=len(pairs), name=new),
        )
        # Towards the known name even where that is the older, so that the row is enough.
        advice = Message("twin.unknown_type", unknown=unknown, known=kind)
        yield _breach(row, "equipment_type", names, (unknown, kind, "", "")) | {"advice": advice}


def _breach(new: Row, column: str, names: tuple[str, str], cells: Sequence[str]) -> Row:
    csv.writer(line := StringIO(), lineterminator="").writerow(cells)
    return new | {"column": column, "value": line.getvalue(), "old": names[0], "new": names[1]}


def proposed_renames(findings: Iterable[Finding]) -> str:
    """The rows that the findings propose, as a file for reference/. Empty if there are none."""
    rows = sorted({f"{each.value}\n" for each in findings if each.rule == "item_renamed"})
    return "".join(["old_type,new_type,old_item_id,new_item_id\n", *rows]) if rows else ""
