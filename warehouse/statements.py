"""The SQL files that ship with the package."""

from functools import cache
from importlib.resources import files

from schemas.columns import REPORT_COLUMNS

SQL_FOLDER = files("warehouse") / "sql"


@cache
def statement(name: str) -> str:
    """In it, `{report_columns}` stands for the list of a report's columns."""
    text = SQL_FOLDER.joinpath(f"{name}.sql").read_text(encoding="utf-8")
    return text.replace("{report_columns}", ", ".join([*REPORT_COLUMNS, "covariates"]))


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """For the few places where SQL takes no parameter."""
    return "'" + text.replace("'", "''") + "'"
