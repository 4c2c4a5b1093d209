"""Changes to the text of krplan.toml that keep its comments, order and line ends."""

from collections.abc import Mapping
from typing import Any

import tomlkit
from tomlkit.items import Comment, Table, Whitespace

# A setting's headings and key, such as ("coefficients", "climate", "harsh").
Key = tuple[str, ...]


def with_settings(text: str, changes: Mapping[Key, Any]) -> str:
    """`text` with each key set to its value, or removed where the value is None."""
    document = tomlkit.parse(text.replace("\r\n", "\n"))
    for (*headings, key), value in changes.items():
        table: Any = document
        for heading in headings:
            if heading not in table and value is not None:
                table[heading] = _new_table(inside=table)
            table = table.get(heading, {})
        if value is None:
            table.pop(key, None)
        elif key in table or not isinstance(table, Table):
            table[key] = value
        else:
            _add(table, key, value)
    return document.as_string().replace("\n", "\r\n" if "\r\n" in text else "\n")


def _new_table(inside: object) -> object:
    is_inline = isinstance(inside, tomlkit.items.InlineTable)
    return tomlkit.inline_table() if is_inline else tomlkit.table()


def _add(table: Table, key: str, value: object) -> None:
    """Above the table's last blank line: the comments under that are about the next heading."""
    body = table.value.body
    end = len(body)
    for at in reversed(range(len(body))):
        if isinstance(body[at][1], Whitespace):
            end = at
            break
        if not isinstance(body[at][1], Comment):
            break
    rest, body[end:] = body[end:], []
    table[key] = value
    body += rest
