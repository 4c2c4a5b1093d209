"""TOML input checked by pydantic, with errors that name the file, the key and the likely fix."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from krplan.errors import UsageError

Model = TypeVar("Model", bound=BaseModel)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A clause that offers the nearest of `known`, or lists them all."""
    names = sorted(known)
    nearest = get_close_matches(word.casefold(), names, n=1)
    return f"did you mean '{nearest[0]}'?" if nearest else f"use one of: {', '.join(names)}"


def require_known(kind: str, words: Iterable[str], known: Iterable[str]) -> None:
    names = set(known)
    problems = [
        f"unknown {kind} '{word}'; {did_you_mean(word, names)}"
        for word in words
        if word not in names
    ]
    if problems:
        raise ValueError(" Also: ".join(problems))


class Strict(BaseModel):
    """A TOML table in which a mistyped key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: Any) -> Any:
        if isinstance(table, dict):
            for section, field in cls.model_fields.items():
                inner = (
                    type(field.default).model_fields if isinstance(field.default, Strict) else {}
                )
                if astray := [key for key in table if key in inner and key not in cls.model_fields]:
                    raise ValueError(f"'{astray[0]}' belongs under the heading [{section}]")
            keys = (field.alias or name for name, field in cls.model_fields.items())
            require_known("key", table, keys)
        return table


def parse_toml(content: bytes, file: str) -> dict[str, Any]:
    encoding = "utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    try:
        text = content.decode(encoding)
        return tomllib.loads(text if "\n" in text else text.replace("\r", "\n"))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise UsageError(f"{file}, line {line}: not UTF-8 text. Save the file as UTF-8.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise UsageError(f"{file}: not valid TOML: {error}. {_remedy(text, error)}") from None


def dotted(table: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The values of nested tables, each with a key such as `plan.years`."""
    for key, value in table.items():
        if isinstance(value, dict):
            yield from dotted(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _remedy(text: str, error: Exception) -> str:
    place = re.search(r"line (\d+)", str(error))
    lines = text.split("\n")
    line = lines[min(int(place[1]), len(lines)) - 1].partition("#")[0] if place else ""
    if "\xa0" in line:
        return "The line has a non-breaking space: type it again with plain ones."
    if not line.partition("=")[0].isascii():
        return 'Put a name with letters other than Latin ones in quotes: "учебная" = 0.8.'
    return 'Put text in "quotes", and write numbers like 0.04 or 50_000.'


def validated(model: type[Model], table: dict[str, Any], file: str) -> Model:
    try:
        return model.model_validate(table)
    except ValidationError as error:
        raise UsageError("\n".join(_describe(each, file) for each in error.errors())) from None


def _describe(problem: Any, file: str) -> str:
    key = ".".join(str(part) for part in problem["loc"] if part not in ("[key]", ""))
    message = problem["msg"].removeprefix("Value error, ")
    found = problem["input"]
    if problem["type"] == "literal_error":
        choices = problem["ctx"]["expected"].split("'")[1::2]
        message = f"{found!r} is not allowed; {did_you_mean(str(found), choices)}"
    elif problem["type"] == "missing":
        message = "this key is required; add it"
    elif problem["type"] != "value_error" and not isinstance(found, dict | list):
        message += f", not {found!r}"
    return f"{file}: {key}: {message}" if key else f"{file}: {message}"
