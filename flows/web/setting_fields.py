"""The settings as the fields of a form, from their one definition in `schemas.settings`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from krplan.messages import CATALOGUE, Language, Message
from schemas.reference import INPUT_COLUMNS
from schemas.rules import RULES
from schemas.settings import Settings

# `words` are parted by semicolons. `by_year` is one number, or one for each year. `pairs` is a
# table of names, each with a value of the kind `inner`.
Kind = Literal["choice", "tick", "number", "by_year", "text", "words", "pairs", "budgets"]

# The names that a table of pairs may have, where its type does not list them.
_KNOWN_NAMES: dict[str, Mapping[str, object]] = {"gate.rules": RULES, "columns": INPUT_COLUMNS}
_GROUPED = re.compile(r"-?\d{1,3}(,\d{3})+(\.\d+)?")


@dataclass(frozen=True)
class SettingField:
    path: tuple[str, ...]
    kind: Kind
    default: Any = None
    choices: Sequence[str] = ()
    inner: "SettingField | None" = None

    @property
    def name(self) -> str:
        return ".".join(self.path)

    @property
    def label(self) -> str:
        """A setting that has no text yet goes by its key."""
        return own_text(f"setting.{self.name}") or self.path[-1].replace("_", " ").capitalize()

    @property
    def help(self) -> str:
        return own_text(f"setting_help.{self.name}") or ""

    @property
    def is_share(self) -> bool:
        return CATALOGUE.get(f"setting.{self.name}", {}).get("kind") == "share"

    def choice_label(self, choice: str) -> str:
        if self.name == "gate.rules" and choice in RULES:
            return RULES[choice].title
        return own_text(f"setting_choice.{choice}") or own_text(f"column.{choice}") or choice

    def value_in(self, tables: Mapping[str, Any]) -> Any:
        """What the file sets it to, if anything."""
        value: Any = tables
        for part in self.path:
            value = value.get(part) if isinstance(value, Mapping) else None
        return value

    def shown(self, value: Any, language: Language) -> str:
        """As the user would type it."""
        if value is None:
            return ""
        if isinstance(value, bool):
            return "yes" if value else ""
        if isinstance(value, Mapping):
            return "; ".join(f"{k}: {self.shown(each, language)}" for k, each in value.items())
        if isinstance(value, list | tuple):
            return "; ".join(str(each) or '""' for each in value)
        if isinstance(value, str) or self.kind not in ("number", "by_year", "budgets"):
            return str(value)
        number = Decimal(str(value)) * (100 if self.is_share else 1)
        text = format(number.normalize(), ",f" if abs(number) >= 10_000 else "f")
        text = text.replace(",", " ").replace(".", ",") if language == "ru" else text
        return text + "%" * self.is_share

    def parsed(self, text: str, language: Language) -> Any:
        """None for a blank. A ValueError carries what to tell the user."""
        if self.kind == "tick":
            return bool(text)
        if not (text := text.strip()):
            return None
        if self.kind == "words":
            return [word.strip('"') for word in map(str.strip, text.split(";")) if word]
        if self.kind == "by_year" and ":" in text:
            pairs = (part.partition(":") for part in text.split(";") if part.strip())
            return {year.strip(): self._number(rate, language) for year, _, rate in pairs}
        is_number = self.kind in ("number", "by_year", "budgets")
        return self._number(text, language) if is_number else text

    def _number(self, text: str, language: Language) -> int | float | Decimal:
        digits = re.sub(r"[\s_%']", "", text).replace("−", "-")
        is_grouped = _GROUPED.fullmatch(digits) and (language == "en" or digits.count(",") > 1)
        try:
            number = Decimal(digits.replace(",", "" if is_grouped else "."))
        except InvalidOperation:
            number = Decimal("NaN")
        if not number.is_finite() or abs(number.adjusted()) > 20:
            raise ValueError(Message("app.form.not_a_number", text=text))
        if self.is_share and "%" not in text and 0 < abs(number) < 1:
            # 0.5 may be a half, or half a per cent.
            raise ValueError(Message("app.form.per_cent", text=text, hundredfold=number * 100))
        if self.is_share or "%" in text:
            number /= 100
        return int(number) if number == int(number) else number


def own_text(key: str) -> Message | None:
    return Message(key) if key in CATALOGUE else None


@cache
def setting_fields() -> dict[str, SettingField]:
    """By dotted key, in the order of their definition."""
    return {each.name: each for each in _fields_of(Settings, ())}


def _fields_of(model: type[BaseModel], above: tuple[str, ...]) -> Iterator[SettingField]:
    for name, defined in model.model_fields.items():
        path, kind = (*above, defined.alias or name), defined.annotation
        if isinstance(kind, type) and issubclass(kind, BaseModel):
            yield from _fields_of(kind, path)
        else:
            default = defined.get_default(call_default_factory=True)
            yield replace(_field(path, kind), default=default)


def _field(path: tuple[str, ...], annotation: Any) -> SettingField:
    first, *others = _alternatives(annotation)
    if any(get_origin(each) is dict for each in others):
        return SettingField(path, "by_year")
    if get_origin(first) is dict:
        names, inner = (_field(path, each) for each in get_args(first))
        if inner.kind == "pairs":
            return SettingField(path, "budgets")
        known = names.choices or list(_KNOWN_NAMES.get(".".join(path), ()))
        return SettingField(path, "pairs", choices=known, inner=inner)
    if get_origin(first) is Literal:
        return SettingField(path, "choice", choices=get_args(first))
    if get_origin(first) in (list, tuple):
        return SettingField(path, "words")
    kinds: dict[Any, Kind] = {bool: "tick", int: "number", float: "number", Decimal: "number"}
    return SettingField(path, kinds.get(first, "text"))


def _alternatives(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) is Annotated:
        yield from _alternatives(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for each in get_args(annotation):
            yield from _alternatives(each)
    elif annotation is not NoneType:
        yield annotation
