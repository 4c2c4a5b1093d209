"""What the gate reports."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from krplan.errors import DataError

Severity = Literal["error", "warning"]


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One fault. `row` is the number that the user sees; `message` ends with the remedy."""

    severity: Severity
    rule: str
    file: str | None = None
    row: int | None = None
    column: str | None = None
    value: str | None = None
    message: str
    sheet: str | None = None
    unit_id: str | None = None
    report_year: int | None = None

    @property
    def is_error(self) -> bool:
        return self.severity == "error"

    @property
    def place(self) -> str:
        labelled = (("sheet", self.sheet), ("row", self.row), ("column", self.column))
        parts = [self.file, *(f"{label} {value}" for label, value in labelled if value)]
        return ", ".join(part for part in parts if part)

    def __str__(self) -> str:
        place = f"{self.place}: " if self.place else ""
        return f"{self.severity}: {place}{self.message} [{self.rule}]"


class FindingsError(DataError):
    """Work cannot go on because of these findings."""

    def __init__(self, summary: str, findings: Iterable[Finding] = ()) -> None:
        super().__init__(summary)
        self.findings = tuple(findings)
