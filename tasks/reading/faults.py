"""Faults as the parsers raise them, and as the gate receives them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from krplan.messages import message_of
from schemas.findings import Finding
from schemas.settings import Gate

Value = TypeVar("Value")

_VALUE_LENGTH = 200


class InputError(ValueError):
    """A breach of `rule`. Its text ends with the remedy, and `place` holds fields of a finding."""

    def __init__(self, rule: str, message: str, **place: Any) -> None:
        super().__init__(message)
        self.rule = rule
        self.place = place

    def at(self, **place: Any) -> "InputError":
        return InputError(self.rule, message_of(self), **place, **self.place)


def read_or_none(parse: Callable[..., Value], cell: str, *options: Any) -> Value | None:
    """The value, or None if the cell cannot be read. Another step reports that fault."""
    try:
        return parse(cell, *options)
    except InputError:
        return None


def unreadable_value(message: str) -> InputError:
    return InputError("unreadable_value", message)


def unreadable_file(message: str, **place: Any) -> InputError:
    return InputError("unreadable_file", message, **place)


def too_large(message: str, **place: Any) -> InputError:
    return InputError("file_too_large", message, **place)


@dataclass
class Log:
    """The findings of the rules that are switched on."""

    gate: Gate
    findings: list[Finding] = field(default_factory=list)

    def add(self, fault: InputError, **place: Any) -> bool:
        """Whether it counts as an error."""
        place |= fault.place
        if place.get("value"):
            place["value"] = place["value"][:_VALUE_LENGTH]
        self.findings += self.gate.findings(fault.rule, message_of(fault), **place)
        return self.gate.severity(fault.rule) == "error"
