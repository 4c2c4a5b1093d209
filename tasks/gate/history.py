"""The rules that compare reports with each other."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from schemas.findings import Finding
from schemas.settings import Gate
from tasks.project.finding_identity import Filed, raise_finding
from warehouse.connection import Row
from warehouse.history import Trial
from warehouse.intake import FileState

_ITEM = "{equipment_type} {item_id}"
_EARLIER = "the {was[report_year]} report ({was[file]}, row {was[row]})"


@dataclass(frozen=True)
class HistoryRule:
    """Its SQL, of the same name, gives the bad rows and the values for `message`."""

    name: str
    column: str | None
    message: str
    applies: Callable[[Row, Gate], bool] = lambda row, gate: True


HISTORY_RULES = (
    HistoryRule(
        "item_in_two_units",
        "item_id",
        _ITEM + " is also in the {report_year} report of unit {other[unit_id]} ({other[file]}, "
        "row {other[row]}). Keep it only in the unit that held it on 31 December.",
    ),
    HistoryRule(
        "commissioning_changed",
        "commissioned_year",
        _ITEM + " was commissioned in {commissioned_year} here, but in {was[commissioned_year]} "
        "by " + _EARLIER + ". Correct the report that is wrong.",
    ),
    HistoryRule(
        "kr_disappeared",
        None,
        _ITEM + " has lost a KR: {column} was {earlier_value} in " + _EARLIER + ". "
        "Put it back, or correct the earlier report.",
    ),
    HistoryRule(
        "item_vanished",
        "item_id",
        _ITEM + " is in no report of {report_year}, and was not written off. Add it to its "
        "unit's {report_year} report, as written_off if it is gone.",
    ),
    HistoryRule(
        "item_returned",
        "status",
        _ITEM + " was written off in " + _EARLIER + ", and is back. Correct the status that is "
        "wrong, or give a new item an id of its own.",
    ),
    HistoryRule(
        "unit_missing",
        "unit_id",
        "Unit {unit_id} has no report for {report_year}, so a plan from that year leaves out its "
        "{items} item(s). Add its report, or correct the unit's name in it.",
    ),
    HistoryRule(
        "unit_size_jump",
        "unit_id",
        "Unit {unit_id} lists {items} item(s) in {report_year}, after {earlier_items} in "
        "{earlier_year}. Check that the report is whole and holds no other unit's rows.",
        lambda row, gate: row["change"] > gate.size_jump,
    ),
)


def history_findings(trial: Trial, files: Mapping[int, FileState], gate: Gate) -> Iterator[Filed]:
    for rule in HISTORY_RULES:
        severity = gate.severity(rule.name)
        if severity is None:
            continue
        for row in sorted(trial.breaches(rule.name), key=_place):
            if not rule.applies(row, gate):
                continue
            file = files[row["file_id"]] if "file_id" in row else None
            finding = Finding(
                severity=severity,
                rule=rule.name,
                file=file.path if file else None,
                sheet=row.get("sheet"),
                row=row.get("row"),
                column=row.get("column", rule.column),
                value=None if row["value"] is None else str(row["value"]),
                message=rule.message.format_map(row),
                unit_id=row["unit_id"],
                report_year=row["report_year"],
            )
            yield row.get("file_id"), raise_finding(finding, file)


def _place(row: Row) -> tuple[object, ...]:
    where = (row.get("file_id", 0), row.get("sheet") or "", row.get("row", 0))
    return row["report_year"], row["unit_id"], *where
