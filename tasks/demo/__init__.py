"""The example project: a synthetic fleet of thirty depots with thirteen years of reports."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from krplan.errors import UsageError
from krplan.messages import Message
from schemas.settings import SETTINGS_FILE
from tasks.demo import invoices, tables
from tasks.demo.equipment import LAST_REPORT
from tasks.demo.studies import studies
from tasks.demo.workbook import russian_workbook
from tasks.project.folders import staged

_INPUT_FOLDERS = ("reports", "reference", "studies")
_UNITS_WITH_EXCEL = ("Depot 07", "Depot 19", "Depot 26")


def write_demo(folder: Path) -> None:
    """Write the project into `folder`, unless that would change a project already there."""
    contents = {folder / name: content for name, content in _files()}
    inputs = (path for name in _INPUT_FOLDERS for path in (folder / name).rglob("*"))
    for path in sorted({*contents, *inputs}):
        if path.is_file() and not path.name.startswith(".") and not _is_demo(path, contents):
            raise UsageError(Message("demo.folder_in_use", path=path, folder=folder))
    with staged(folder) as draft:
        for path, content in contents.items():
            file = draft / path.relative_to(folder)
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content)


def _is_demo(path: Path, contents: dict[Path, bytes]) -> bool:
    # An interrupted demo of an earlier release left the start of a file.
    return path in contents and contents[path].startswith(path.read_bytes())


def _files() -> Iterator[tuple[str, bytes]]:
    yield SETTINGS_FILE, tables.SETTINGS.read_bytes()
    for name, content in studies():
        yield f"studies/{name}", content.encode()
    rows = invoices.with_sizes(tables.reports())
    reference = tables.reference(rows)
    for name, table in (reference | {"kr_log": invoices.kr_log(rows, reference)}).items():
        yield f"reference/{name}.csv", _csv(table)
    for (year, unit_id), report in rows.groupby(["report_year", "unit_id"]):
        stem = f"reports/{year}/{unit_id.lower().replace(' ', '-')}"
        if year == LAST_REPORT and unit_id in _UNITS_WITH_EXCEL:
            yield f"{stem}.xlsx", russian_workbook(report, year)
        else:
            yield f"{stem}.csv", _csv(report)


def _csv(table: pd.DataFrame) -> bytes:
    return table.to_csv(index=False, lineterminator="\n").encode()
