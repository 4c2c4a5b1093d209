"""A workbook of findings for each unit."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from xlsxwriter import Workbook

from schemas.findings import Finding
from schemas.settings import Settings


def write_findings_workbooks(
    folder: Path, findings: Sequence[Finding], contents: Mapping[str, bytes], settings: Settings
) -> list[Path]:
    paths = []
    for number, unit in enumerate(dict.fromkeys(each.unit_id for each in findings)):
        paths.append(folder / f"unit-{number}.xlsx")
        with Workbook(paths[-1]) as book:
            sheet = book.add_worksheet()
            for row, finding in enumerate(each for each in findings if each.unit_id == unit):
                sheet.write_string(row, 0, str(finding))
    return paths
