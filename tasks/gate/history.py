"""The rules that compare reports with each other."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from krplan.messages import Message, joined
from schemas.findings import Finding
from schemas.rules import RULES
from schemas.settings import Gate
from tasks.gate.meters import meter_breaches
from tasks.gate.twins import find_twins, twin_breaches
from tasks.project.finding_identity import Filed, raise_finding
from warehouse.connection import Row
from warehouse.history import Trial, rule_queries
from warehouse.intake import FileState


def history_findings(trial: Trial, files: Mapping[int, FileState], gate: Gate) -> Iterator[Filed]:
    twins = find_twins(trial.vanished_and_new()) if gate.severity("item_renamed") else []
    renamed = {(old["equipment_type"], old["item_id"]) for old, _ in twins}
    computed = defaultdict(list, item_renamed=[*twin_breaches(trial, twins)])
    for name, row in meter_breaches(trial, gate):
        computed[name].append(row)
    for rule in RULES.values():
        if gate.severity(rule.name) is None:
            continue
        is_query = rule.name in rule_queries()
        rows = trial.breaches(rule.name, vars(gate)) if is_query else computed[rule.name]
        if rule.name == "item_vanished":
            rows = [row for row in rows if (row["equipment_type"], row["item_id"]) not in renamed]
        yield from as_findings(rule.name, rows, files, gate)


def as_findings(
    name: str, breaches: Iterable[Row], files: Mapping[int, FileState], gate: Gate
) -> Iterator[Filed]:
    rule, severity = RULES[name], gate.severity(name)
    if severity is None:
        return
    for row in sorted(breaches, key=_place):
        file = files[row["file_id"]] if "file_id" in row else None
        message = rule.breach(row)
        if name == "unit_missing" and gate.stand_in_years:
            message = Message("stand_in.unit_missing", unit=row["unit_id"], year=row["report_year"])
        finding = Finding(
            severity=severity,
            rule=name,
            file=file.path if file else None,
            sheet=row.get("sheet"),
            row=row.get("row"),
            column=row.get("column", rule.column),
            value=None if row["value"] is None else str(row["value"]),
            message=joined([message, row["advice"]]) if "advice" in row else message,
            unit_id=row["unit_id"],
            report_year=row["report_year"],
        )
        yield row.get("file_id"), raise_finding(finding, file)


def _place(row: Row) -> tuple[object, ...]:
    where = (row.get("file_id", 0), row.get("sheet") or "", row.get("row", 0))
    return row["report_year"], row["unit_id"], *where
