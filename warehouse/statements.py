"""The SQL files that ship with the package."""

import re
from functools import cache
from importlib.resources import files

from schemas.columns import REPORT_COLUMNS

SQL_FOLDER = files("warehouse") / "sql"
# `{id_key}`: an item's id without case, punctuation, look-alike letters and leading zeros.
_ID_KEY = r"""if(regexp_full_match(item_id, '[0-9]+'), ltrim(item_id, '0'), ltrim(regexp_replace(
    regexp_replace(translate(upper(item_id), 'АВЕКМНОРСТУХ', 'ABEKMHOPCTYX'), '[^\pL\pN]', '', 'g'),
    '(\pL)0+(\d)', '\1\2', 'g'
), '0'))"""


@cache
def statement(name: str) -> str:
    """In it, `{report_columns}` stands for the list of a report's columns."""
    text = SQL_FOLDER.joinpath(f"{name}.sql").read_text(encoding="utf-8")
    return text.replace("{id_key}", _ID_KEY).replace(
        "{report_columns}", ", ".join([*REPORT_COLUMNS, "covariates"])
    )


def filled(name: str, **numbers: object) -> str:
    """A statement with numbers in its `{places}`, for where DuckDB cannot take parameters."""
    return re.sub(r"\{(\w+)\}", lambda found: str(numbers[found[1]]), statement(name))


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """For the few places where SQL takes no parameter."""
    return "'" + text.replace("'", "''") + "'"
