"""What krplan tells its user, as data that can be worded in any of its languages.

A `Message` is a key and its values. Its texts stand in a TOML file in the `texts` folder of a
layer, such as tasks/texts:

    [gate.blocked]
    en = "{errors:,} open {errors:|error blocks|errors block} the plan. {@remedy.ingest}"
    ru = "Плану {errors:|мешает|мешают|мешают} {errors:,} {errors:|ошибка|ошибки|ошибок}. …"

    [remedy.ingest]
    en = "Correct the files and run `krplan ingest`."
    ru = "Исправьте файлы и выполните `krplan ingest`."
    app = { en = "Correct the files and add them under Reports.", ru = "…" }

- `{n}` is a value as it is. With a format, as in `{n:,}` or `{n:.1%}`, a number is written as the
  language writes it.
- `{n:|file|files}` is the form that agrees with `n`. Russian has three: for 1, for 2 and for 5.
- A value that is a `Message` is worded in the same language. The items of a list are joined by
  commas, or by what follows `join`: `{sentences:join }`.
- `{@other.key}` stands for another text, so that a phrase is translated once.
- `app` is the wording for the application. A text that names a command or an option needs one,
  unless only a terminal shows it and it says `terminal_only = true`.
"""

import json
import re
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from functools import cache, partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Literal, Self

Language = Literal["en", "ru"]
# One text in every language, with whatever else its file says of it.
Entry = Mapping[str, Any]
# Puts the user's own terms into a text of some language, before its places are filled.
Rewording = Callable[[str, Language], str] | None

_TOPIC = re.compile(r"^\[?(\w+)[.\]]", re.MULTILINE)
_INCLUDED = re.compile(r"\{@([\w.]+)\}")
_NUMBER_MARKS = {"en": {}, "ru": {ord(","): "\u00a0", ord("."): ",", ord("%"): "\u00a0%"}}


class Catalogue(Mapping[str, Entry]):
    """Every text by its key. A file is parsed on first use, which keeps commands quick to start."""

    def __init__(self) -> None:
        self._entries: dict[str, Entry] = {}
        self._unlisted: list[Path] = []
        self._unparsed: dict[Path, set[str]] = {}

    def add_package(self, module_file: str) -> None:
        """Take in the `texts` folder beside a module."""
        self._unlisted.append(Path(module_file).with_name("texts"))

    def add(self, entries: Mapping[str, Entry]) -> None:
        for key, entry in entries.items():
            if self._entries.setdefault(key, entry) != entry:
                raise ValueError(f"The text {key} is defined twice")

    def __getitem__(self, key: str) -> Entry:
        if key not in self._entries:
            self._parse(topic=key.partition(".")[0])
        return self._entries[key]

    def __iter__(self) -> Iterator[str]:
        self._parse()
        return iter(list(self._entries))

    def __len__(self) -> int:
        self._parse()
        return len(self._entries)

    def _parse(self, topic: str | None = None) -> None:
        # Each is struck off only when it is done, so that another thread never misses a text.
        for folder in list(self._unlisted):
            for file in sorted(folder.glob("*.toml")):
                self._unparsed[file] = set(_TOPIC.findall(file.read_text(encoding="utf-8")))
            self._unlisted = [each for each in self._unlisted if each != folder]
        for file, topics in list(self._unparsed.items()):
            if topic is None or topic in topics:
                self.add(dict(_entries(tomllib.loads(file.read_text(encoding="utf-8")), "")))
                self._unparsed.pop(file, None)


def _entries(table: dict[str, Any], prefix: str) -> Iterator[tuple[str, Entry]]:
    for name, value in table.items():
        if "en" in value or "ru" in value:
            yield prefix + name, value
        else:
            yield from _entries(value, f"{prefix}{name}.")


CATALOGUE = Catalogue()
CATALOGUE.add_package(__file__)


class Message(str):
    """Its English text, which still knows the key and the values that it was made from."""

    key: str
    values: Mapping[str, Any]

    def __new__(cls, key: str, /, **values: Any) -> Self:
        message = super().__new__(cls, fill(key, "en", values))
        message.key, message.values = key, values
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Message, self.key, **self.values), ()

    def worded(self, language: Language, *, in_app: bool = False, terms: Rewording = None) -> str:
        return fill(self.key, language, self.values, in_app=in_app, terms=terms)

    def to_json(self) -> str:
        return json.dumps(_encoded(self), ensure_ascii=False)

    @classmethod
    def from_json(cls, stored: str | None, english: str) -> str:
        """The message that was stored, or its `english` if this version words it otherwise."""
        try:
            message = _decoded(json.loads(stored)) if stored else english
        except (KeyError, TypeError, ValueError):
            return english
        return message if message == english else english


def joined(parts: Iterable[str], separator: Literal[" ", ", ", "; ", "\n"] = " ") -> Message:
    """One message of all the `parts` that are not empty."""
    name = {" ": "spaces", ", ": "commas", "; ": "semicolons", "\n": "lines"}[separator]
    return Message(f"joined.{name}", parts=[part for part in parts if part])


def first_few(names: Iterable[object], most: int) -> Message:
    """As in "A, B and 7 more"."""
    listed = list(names)
    if len(listed) <= most:
        return Message("joined.commas", parts=listed)
    return Message("joined.and_more", parts=listed[:most], rest=len(listed) - most)


def message_of(error: BaseException) -> str:
    """What an exception was raised with. `str(error)` would leave only the English."""
    given = error.args[0] if len(error.args) == 1 else None
    return given if isinstance(given, Message) else str(error)


def worded(
    said: object, language: Language, *, in_app: bool = False, terms: Rewording = None
) -> str:
    """A message or an exception in `language`. Anything else is shown as it is."""
    if isinstance(said, BaseException):
        said = message_of(said)
    return (
        said.worded(language, in_app=in_app, terms=terms)
        if isinstance(said, Message)
        else str(said)
    )


def fill(
    key: str,
    language: Language,
    values: Mapping[str, Any],
    *,
    in_app: bool = False,
    terms: Rewording = None,
) -> str:
    """The text of `key`, with `values` in its places."""
    shown = {name: _Shown(value, language, in_app, terms) for name, value in values.items()}
    text = template(key, language, in_app)
    return (terms(text, language) if terms else text).format_map(shown)


@cache
def template(key: str, language: Language, in_app: bool = False) -> str:
    entry = CATALOGUE[key]
    own = (entry.get("app", entry) if in_app else entry)[language]
    return _INCLUDED.sub(lambda found: template(found[1], language, in_app), own)


class _Shown:
    """A value that formats itself for one language."""

    def __init__(self, value: Any, language: Language, in_app: bool, terms: Rewording) -> None:
        self._value, self._language, self._in_app, self._terms = value, language, in_app, terms

    def __repr__(self) -> str:
        return repr(self._value)

    def __format__(self, spec: str) -> str:
        value = self._value
        if spec.startswith("|"):
            return spec[1:].split("|")[_plural_form(value, self._language)]
        if isinstance(value, list | tuple):
            separator = spec.removeprefix("join") if spec else ", "
            parts = (_Shown(each, self._language, self._in_app, self._terms) for each in value)
            return separator.join(map(format, parts))
        if isinstance(value, Message | BaseException):
            return worded(value, self._language, in_app=self._in_app, terms=self._terms)
        if spec and isinstance(value, Real | Decimal):
            return format(value, spec).translate(_NUMBER_MARKS[self._language])
        return format(value, spec)


def _plural_form(count: Any, language: Language) -> int:
    if language == "en":
        return 0 if count == 1 else 1
    if count != int(count):
        return 1
    units, tens = abs(int(count)) % 10, abs(int(count)) % 100 // 10
    if tens == 1 or units == 0 or units > 4:
        return 2
    return 0 if units == 1 else 1


def _encoded(value: Any) -> Any:
    match value:
        case Message():
            return {"key": value.key, "values": {k: _encoded(v) for k, v in value.values.items()}}
        case BaseException():
            return _encoded(message_of(value))
        case list() | tuple():
            return [_encoded(each) for each in value]
        case Decimal():
            return {"decimal": str(value)}
        case None | bool():
            return value
        case Integral():
            return int(value)
        case Real():
            return float(value)
    return str(value)


def _decoded(value: Any) -> Any:
    match value:
        case {"key": key, "values": values}:
            return Message(key, **{name: _decoded(each) for name, each in values.items()})
        case {"decimal": digits}:
            return Decimal(digits)
        case list():
            return [_decoded(each) for each in value]
    return value
