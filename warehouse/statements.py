"""The SQL files that ship with the package."""

from functools import cache
from importlib.resources import files

SQL_FOLDER = files("warehouse") / "sql"


@cache
def statement(name: str) -> str:
    return SQL_FOLDER.joinpath(f"{name}.sql").read_text(encoding="utf-8")


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """For the few places where SQL takes no parameter."""
    return "'" + text.replace("'", "''") + "'"
