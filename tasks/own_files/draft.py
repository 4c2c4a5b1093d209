"""Changes to a project that are not written yet. Nothing that the user has put in it is lost."""

from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from krplan.errors import UsageError
from krplan.messages import Message
from schemas.settings import SETTINGS_FILE, Settings, parse_settings
from schemas.source import Source
from schemas.strict import parse_toml, validated
from schemas.vocabulary import Language
from tasks.editing.settings import Key, with_settings
from tasks.own_files.blank import blank_settings, write_blank_project
from tasks.project.durable import make_folder, remove_file, write_file
from tasks.project.files import ProjectFolder
from tasks.reading.files.decoding import decode


class Draft:
    """The project in `folder`, or a blank one, with the changes made so far."""

    def __init__(self, folder: Path | None, language: Language | None = None) -> None:
        if folder and folder.exists() and not folder.is_dir():
            raise UsageError(Message("init.not_a_folder", folder=folder))
        self.folder, self._language = folder, language
        # New contents by name; None for a file that goes.
        self.changes: dict[str, bytes | None] = {}
        self._parsed: Settings | None = None
        self._use_settings(self._on_disk(SETTINGS_FILE) or blank_settings(language or "en"))

    def content(self, name: str) -> bytes | None:
        return self.changes[name] if name in self.changes else self._on_disk(name)

    def names(self, folder: str) -> list[str]:
        there = self.folder and (self.folder / folder).is_dir() and _paths(self.folder, folder)
        names = {*(there or ()), *(name for name in self.changes if name.startswith(f"{folder}/"))}
        return sorted(name for name in names if self.changes.get(name, b"") is not None)

    def files(self, folder: str) -> Iterator[Source]:
        return (Source(name, self.content(name) or b"") for name in self.names(folder))

    def keep_original(self, source: Source) -> str:
        """Gives its name in the project. One of the same name and other contents stays too."""
        name = PurePosixPath("originals", PurePosixPath(source.name).name)
        if self.content(str(name)) not in (None, source.content):
            name = name.with_stem(f"{name.stem}-{source.sha256[:8]}")
        self.changes[str(name)] = source.content
        return str(name)

    @property
    def settings(self) -> Settings:
        if self._parsed is None:
            self._parsed = validated(Settings, nested(self._values), SETTINGS_FILE)
        return self._parsed

    def adopt_settings(self, source: Source) -> None:
        parse_settings(source.content, source.name)
        if self._text == blank_settings(self.settings.language).decode():
            self._use_settings(source.content)

    def add_settings(self, additions: Mapping[Key, Any]) -> dict[Key, Any]:
        """A list joins the project's, and another value gives way to it. Gives what was added."""
        added = {}
        for key, value in additions.items():
            if isinstance(value, list):
                own = _listed(self._values.get(key, []))
                if new := [each for each in value if each not in own]:
                    self._values[key], added[key] = [*own, *new], new
            elif key not in self._values:
                self._values[key] = added[key] = value
        self._parsed = None
        return added

    def set_setting(self, key: Key, value: object) -> None:
        self._values[key], self._parsed = value, None

    def remove_settings(self, added: Mapping[Key, Any]) -> None:
        """Takes back what `add_settings` added, but for what the user has changed since."""
        for key, value in added.items():
            own = self._values.get(key)
            if isinstance(value, list) and own is not None:
                own = self._values[key] = [each for each in _listed(own) if each not in value]
            if own is not None and own in (value, []):
                del self._values[key]
        self._parsed = None

    def settings_text(self, more: Mapping[Key, Any] | None = None) -> bytes:
        before, now = flat(parse_toml(self._text.encode(), SETTINGS_FILE)), self._values
        changes = {key: now.get(key) for key in before | now if before.get(key) != now.get(key)}
        text = with_settings(self._text, changes | dict(more or {}))
        return text.encode()

    def write(self) -> None:
        """The settings come last: until then they ask what they asked, and it can be done again."""
        assert self.folder is not None
        for name, content in self.changes.items():
            if content is not None and content != self._on_disk(name):
                make_folder((self.folder / name).parent)
                write_file(self.folder / name, content)
        for name, content in self.changes.items():
            if content is None and (self.folder / name).exists():
                remove_file(self.folder / name)
        text, present = self.settings_text(), self._on_disk(SETTINGS_FILE)
        if present is None or text != decode(present).encode():
            make_folder(self.folder)
            write_file(self.folder / SETTINGS_FILE, text)
        write_blank_project(self.folder, self._language)

    def _use_settings(self, content: bytes) -> None:
        self._values = flat(parse_toml(content, SETTINGS_FILE))
        self._text = decode(content)
        self._parsed = None

    def _on_disk(self, name: str) -> bytes | None:
        path = self.folder / name if self.folder else None
        return path.read_bytes() if path and path.is_file() else None


def _paths(project: Path, folder: str) -> list[str]:
    return [name for name, _ in ProjectFolder(project).paths(folder)]


def _listed(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


def flat(table: Mapping[str, Any], above: Key = ()) -> dict[Key, Any]:
    values: dict[Key, Any] = {}
    for name, value in table.items():
        key = (*above, name)
        values |= flat(value, key) if isinstance(value, dict) else {key: value}
    return values


def nested(values: Mapping[Key, Any]) -> dict[str, Any]:
    top: dict[str, Any] = {}
    for (*headings, name), value in values.items():
        table = top
        for heading in headings:
            table = table.setdefault(heading, {})
        table[name] = value
    return top
