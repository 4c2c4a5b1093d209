"""What the gate reports."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

from krplan.errors import DataError
from krplan.messages import Message, joined
from schemas.reference import column_name

Severity = Literal["error", "warning"]


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One fault. `row` is the number that the user sees.

    `message` ends with the remedy. It is a `Message`, or the bare English that a release stored.
    """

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

    def __post_init__(self) -> None:
        # Numbers taken from a DataFrame are NumPy's, which JSON refuses.
        for name in ("row", "report_year"):
            if (number := getattr(self, name)) is not None:
                object.__setattr__(self, name, int(number))

    @property
    def is_error(self) -> bool:
        return self.severity == "error"

    @property
    def place(self) -> Message:
        """Empty for a finding about no file or column."""
        within = {"sheet": self.sheet, "row": self.row, "column": column_name(self.column or "")}
        named = [Message(f"finding_line.{name}", **{name: at}) for name, at in within.items() if at]
        return joined([self.file or "", *named], ", ")

    @property
    def line(self) -> Message:
        """The whole finding on one line."""
        place = self.place
        return Message(
            "finding_line.with_place" if place else "finding_line.without_place",
            severity=Message(f"finding_line.{self.severity}"),
            place=place,
            message=self.message,
            rule=self.rule,
        )

    def __str__(self) -> str:
        return str(self.line)

    def as_row(self) -> dict[str, Any]:
        """As the warehouse holds it: the English text, with its key and values beside it."""
        data = self.message.to_json() if isinstance(self.message, Message) else None
        return vars(self) | {"message": str(self.message), "message_data": data}

    @classmethod
    def from_row(cls, row: Mapping[str, Any]) -> Self:
        own = {name: row[name] for name in cls.__dataclass_fields__ if name != "message"}
        return cls(**own, message=Message.from_json(row["message_data"], row["message"]))


class FindingsError(DataError):
    """Work cannot go on because of these findings."""

    def __init__(self, summary: str, findings: Iterable[Finding] = ()) -> None:
        super().__init__(summary)
        self.findings = tuple(findings)
