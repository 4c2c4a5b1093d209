"""The reference tables, as reference.toml defines them."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any, Literal

from krplan.messages import CATALOGUE, Message
from schemas.columns import AGE, REPORT_COLUMNS, ReportColumn

# Each kind has its parser in tasks/reading/reference/rows.py. An id is kept as typed; a name or
# label takes its first spelling in the table, and a type that of equipment_types.
DTYPES = {
    **dict.fromkeys(("id", "name", "label", "type", "word"), "str"),
    **dict.fromkeys(("year", "money", "count", "capacity"), "Int64"),
    **dict.fromkeys(("duration", "number", "meter"), "float64"),
}


@dataclass(frozen=True, kw_only=True)
class ReferenceColumn:
    """The fields are explained at the top of reference.toml."""

    name: str
    kind: str
    required: bool = False
    extra: bool = False
    signed: bool = False
    blank: Literal["refused", "borrowed", "skipped"] = "refused"
    setting: str | None = None
    default: float | str | None = None
    most: int = 10**9
    usual: Sequence[float] = ()
    advice: Mapping[str, str] = field(default_factory=dict)
    words: Mapping[str, Sequence[str]] = field(default_factory=dict)
    label: Mapping[str, str] = field(default_factory=dict)
    exact: Sequence[str] = ()
    loose: Sequence[str] = ()

    @property
    def dtype(self) -> str:
        return DTYPES[self.kind]

    @property
    def is_figure(self) -> bool:
        """Whether its cells have a decimal mark, and its header may have a unit."""
        return self.dtype != "str" and self.kind != "year"


@dataclass(frozen=True)
class ReferenceTable:
    name: str
    columns: Mapping[str, ReferenceColumn]
    key: Sequence[str] = ()
    other_names: Sequence[str] = ()
    traced: bool = False

    def of_kind(self, *kinds: str) -> list[str]:
        return [name for name, column in self.columns.items() if column.kind in kinds]


def _table(name: str, columns: dict[str, Any], **traits: Any) -> ReferenceTable:
    own = {each: ReferenceColumn(name=each, **fields) for each, fields in columns.items()}
    return ReferenceTable(name, own, **traits)


_DEFINITIONS = tomllib.loads((files("schemas") / "reference.toml").read_text("utf-8"))
REFERENCE_TABLES = {name: _table(name, **each) for name, each in _DEFINITIONS.items()}
InputColumn = ReportColumn | ReferenceColumn
# The first definition of each name.
INPUT_COLUMNS: dict[str, InputColumn] = (
    {
        name: column
        for table in reversed(REFERENCE_TABLES.values())
        for name, column in table.columns.items()
    }
    | REPORT_COLUMNS
    | {AGE.name: AGE}
)
CATALOGUE.add(
    {
        f"column_name.{name}": {
            "en": name,
            "ru": f"«{column.label['ru']}»",
            "app": {"en": f"“{column.label['en']}”", "ru": f"«{column.label['ru']}»"},
        }
        for name, column in INPUT_COLUMNS.items()
    }
)
CATALOGUE.add(
    {f"wanted.{each.name}": each.required for each in REPORT_COLUMNS.values() if each.required}
)
CATALOGUE.add(
    {
        f"advice.{each.name}": each.advice
        for table in REFERENCE_TABLES.values()
        for each in table.columns.values()
        if each.advice
    }
)


def column_name(name: str) -> str:
    """How a message names a column. Russian files are headed with our labels, not our names."""
    return Message(f"column_name.{name}") if name in INPUT_COLUMNS else name
