"""Stored rows as blocks. In English they keep the words of the CSV files."""

from collections.abc import Iterable, Mapping, Sequence

from krplan.messages import Message, joined
from tasks.texts import catalogue
from tasks.texts.blocks import Grid
from warehouse.connection import Row

# The columns whose cells are krplan's own words, and not the user's.
_COLUMNS_OF_TERMS = frozenset(
    {"basis", "change", "event", "kind", "outcome", "status", "strategy", "work"}
)
_LONGEST_VALUE = 80


def heading(name: str) -> str:
    return _own_word(f"audit.heading.{name}", name)


def term(word: str) -> str:
    return _own_word(f"audit.term.{word}", word)


def _own_word(key: str, otherwise: str) -> str:
    return Message(key) if key in catalogue() else otherwise


def grid(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Grid:
    """Each of `headings` is the last part of a key under `audit.heading`."""
    return Grid.from_rows([heading(name) for name in headings], rows)


def stored_grid(rows: Iterable[Row], columns: Mapping[str, str]) -> Grid:
    """`columns` gives, for each heading, the column of its values."""
    return grid(list(columns), ([cell(row, name) for name in columns.values()] for row in rows))


def cell(row: Row, column: str) -> object:
    value = row.get(column)
    if column == "reason" and value:
        return by_keys(value, row["reason_key"])
    if column == "variant" and value in ("required", "programme", "minimum"):
        return term(value)
    return term(value) if column in _COLUMNS_OF_TERMS and value else value


def by_keys(english: str, keys: str | None) -> str:
    """A stored text, as a message if the texts of its `keys` still say the same."""
    message = joined(Message(key) for key in (keys or "").split() if key in catalogue())
    return message if message == english else english


def indented(lines: Iterable[str]) -> Message:
    """One paragraph, in which the further lines stand under the first."""
    return Message("audit.indented", lines=list(lines))


def shown(value: object) -> str:
    if value is None:
        return term("blank")
    text = str(value)
    return text if len(text) <= _LONGEST_VALUE else f"{text[: _LONGEST_VALUE - 3]}..."
