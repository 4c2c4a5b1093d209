"""TOML input checked by pydantic, with errors that name the file, the key and the likely fix."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from krplan.errors import UsageError
from krplan.messages import CATALOGUE, Message, joined, message_of

Model = TypeVar("Model", bound=BaseModel)


def did_you_mean(word: str, known: Iterable[str]) -> Message:
    """A clause that offers the nearest of `known`, or lists them all."""
    names = sorted(known)
    nearest = get_close_matches(word.casefold(), names, n=1)
    if nearest:
        return Message("suggestion.nearest", name=nearest[0])
    return Message("suggestion.choices", names=names)


def require_known(
    kind: Literal["key", "rule", "column", "event"], words: Iterable[str], known: Iterable[str]
) -> None:
    names = set(known)
    faults = [
        Message(f"setting_fault.unknown_{kind}", word=word, suggestion=did_you_mean(word, names))
        for word in words
        if word not in names
    ]
    if faults:
        raise ValueError(Message("setting_fault.several", faults=faults))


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
                    raise ValueError(
                        Message("setting_fault.astray", key=astray[0], section=section)
                    )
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
        raise UsageError(Message("toml_fault.not_utf8", file=file, line=line)) from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise UsageError(_syntax_fault(file, text, str(error))) from None


def dotted(table: Mapping[Any, Any]) -> Iterator[tuple[str, Any]]:
    """The values of nested tables, each with a key such as `plan.years`."""
    return ((".".join(path), value) for path, value in by_path(table))


def by_path(table: Mapping[Any, Any], *above: str) -> Iterator[tuple[tuple[str, ...], Any]]:
    """The same with keys such as `("plan", "years")`, whose parts may hold a dot."""
    for key, value in table.items():
        if isinstance(value, dict):
            yield from by_path(value, *above, str(key))
        else:
            yield (*above, str(key)), value


def _syntax_fault(file: str, text: str, complaint: str) -> Message:
    """tomllib gives the place and the cause only within its English `complaint`."""
    place = re.search(r"line (\d+), column (\d+)", complaint)
    lines = text.split("\n")
    line = lines[min(int(place[1]), len(lines)) - 1 if place else -1].partition("#")[0]
    remedy = _syntax_remedy(line, complaint)
    if place:
        return Message(
            "toml_fault.at_line", file=file, line=place[1], column=place[2], remedy=remedy
        )
    return Message("toml_fault.at_end", file=file, remedy=remedy)


def _syntax_remedy(line: str, complaint: str) -> Message:
    if "\xa0" in line:
        return Message("toml_fault.hard_space")
    if re.search("twice|overwrite|redefine|Duplicate", complaint):
        return Message("toml_fault.twice")
    if not (name := line.partition("=")[0].strip()).isascii() and '"' not in name:
        return Message("toml_fault.bare_name", example=name.strip("[]").rpartition(".")[2])
    if re.search("Unescaped|hex value", complaint):
        return Message("toml_fault.backslash")
    if re.search(r"Unclosed|Unterminated|Expected ']|Illegal character '\\n'", complaint):
        return Message("toml_fault.unclosed")
    return Message("toml_fault.bare_value")


def validated(model: type[Model], table: dict[str, Any], file: str) -> Model:
    try:
        return model.model_validate(table)
    except ValidationError as error:
        raise UsageError(joined((_located(each, file) for each in error.errors()), "\n")) from None


def faults_by_key(model: type[BaseModel], table: dict[str, Any]) -> dict[str, str]:
    """By dotted key. A fault of a whole table has that table's key."""
    try:
        model.model_validate(table)
    except ValidationError as error:
        return {_key(each): _fault(each) for each in error.errors()}
    return {}


def _key(problem: Any) -> str:
    return ".".join(str(part) for part in problem["loc"] if part not in ("[key]", ""))


def _located(problem: Any, file: str) -> Message:
    key = _key(problem)
    place = f"{file}: {key}" if key else file
    return Message("setting_fault.at", place=place, fault=_fault(problem))


def _fault(problem: Any) -> str:
    """One of pydantic's errors, in our words."""
    kind, found, context = problem["type"], problem["input"], problem.get("ctx", {})
    if kind == "value_error":
        return message_of(context["error"])
    if kind == "missing":
        return Message("setting_fault.missing")
    if kind == "literal_error":
        suggestion = did_you_mean(str(found), context["expected"].split("'")[1::2])
        return Message("setting_fault.not_allowed", found=repr(found), suggestion=suggestion)
    # `int_type`, `int_parsing` and `int_from_float` all ask for an `int`.
    keys = (f"expected_value.{name}" for name in (kind, kind.partition("_")[0], "other"))
    bounds = {name: _as_typed(value) for name, value in context.items()}
    expected = Message(next(key for key in keys if key in CATALOGUE), **bounds)
    if isinstance(found, dict | list):
        return expected
    return Message("setting_fault.instead", expected=expected, found=repr(found))


def _as_typed(bound: object) -> object:
    return int(bound) if isinstance(bound, float) and bound.is_integer() else bound
