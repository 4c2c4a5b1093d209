"""krplan.toml, to read and change by key."""

import codecs
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import tomlkit

from krplan.errors import UsageError
from krplan.messages import Message, joined, message_of
from schemas.settings import SETTINGS_FILE, Settings
from schemas.strict import dotted, faults_by_key, parse_toml
from tasks.editing import history
from tasks.editing.settings import Key, with_settings
from tasks.editing.text_files import encodings_of
from tasks.project.files import ProjectFolder

# A key is dotted, as "plan.years". Where a name has a dot of its own, it is a tuple of its parts.
Changes = Mapping[Any, Any]


@dataclass(frozen=True)
class EditableSettings:
    """`values` are those that the file sets, by dotted key, and `tables` the same as nested.

    `faults` are by dotted key too. That of a file that is not TOML has the key "", and such a file
    can be mended only through its `text`.
    """

    version: str
    text: str
    tables: dict[str, Any]
    faults: dict[str, str]

    @property
    def values(self) -> dict[str, Any]:
        return dict(dotted(self.tables))


class SettingsEditError(UsageError):
    def __init__(self, faults: Mapping[str, str]) -> None:
        lines = (
            Message("setting_fault.at", place=key, fault=fault) if key else fault
            for key, fault in faults.items()
        )
        super().__init__(joined([Message("editing.not_saved"), *lines], "\n"))
        self.faults = dict(faults)


def read_settings(project: ProjectFolder) -> EditableSettings:
    return _read(history.content_of(project, SETTINGS_FILE))


def check_settings(project: ProjectFolder, changes: Changes) -> dict[str, str]:
    """The faults that these changes would make, by dotted key. Nothing is saved."""
    return _changed(history.content_of(project, SETTINGS_FILE), changes)[1]


def change_settings(
    project: ProjectFolder, changes: Changes, version: str | None = None
) -> history.Edit | None:
    """A value of None removes its key. Without `version`, the file is changed as it is now."""
    content = history.content_of(project, SETTINGS_FILE)
    version = version or history.version_of(content)
    history.require_version(SETTINGS_FILE, content, version)
    new, faults = _changed(content, changes)
    if faults:
        raise SettingsEditError(faults)
    if _read(new).tables == _read(content).tables:
        return None
    summary = Message("editing.settings_changed", keys=[".".join(_key(key)) for key in changes])
    return history.save(project, SETTINGS_FILE, new, version, summary)


def replace_settings(project: ProjectFolder, text: str, version: str) -> history.Edit | None:
    """The whole text at once."""
    content = history.content_of(project, SETTINGS_FILE)
    history.require_version(SETTINGS_FILE, content, version)
    line_end = "\r\n" if "\r\n" in _read(content).text else "\n"
    new = _encoded(text.replace("\r\n", "\n").replace("\n", line_end), content)
    if faults := _read(new).faults:
        raise SettingsEditError(faults)
    return history.save(project, SETTINGS_FILE, new, version, Message("editing.settings_replaced"))


def _read(content: bytes | None) -> EditableSettings:
    version, text = history.version_of(content), _text(content or b"")
    try:
        tables = parse_toml(content or b"", SETTINGS_FILE)
    except UsageError as error:
        return EditableSettings(version, text, {}, {"": message_of(error)})
    return EditableSettings(version, text, tables, faults_by_key(Settings, tables))


def _changed(content: bytes | None, changes: Changes) -> tuple[bytes, dict[str, str]]:
    """Also the faults. Those that the file has under other keys do not hold an edit up."""
    before = _read(content)
    if not before.tables and before.faults:
        return content or b"", before.faults

    def with_changes(keys: Iterable[Any]) -> bytes:
        text = before.text if "\n" in before.text else before.text.replace("\r", "\n")
        for key in keys:
            plain, value = _plain_value_above(_key(key), tomllib.loads(text)), changes[key]
            if not (plain and value is None):
                text = with_settings(text, dict.fromkeys(plain) | {_key(key): _as_toml(value)})
        return _encoded(text, content)

    def changed_key(at_fault: str) -> str:
        """A check of a whole table names the table, and the user needs the key that she changed."""
        for key in changes:
            if _read(with_changes([key])).faults.get(at_fault) not in (None, old.get(at_fault)):
                return ".".join(_key(key))
        return at_fault

    new, old = with_changes(changes), before.faults
    found = _read(new).faults.items()
    return new, {changed_key(key): fault for key, fault in found if old.get(key) != fault}


def _plain_value_above(key: Key, tables: Any) -> list[Key]:
    """It gives way to a table, as one rate of inflation does to rates by year."""
    for depth, part in enumerate(key[:-1], start=1):
        tables = tables.get(part, {})
        if not isinstance(tables, dict):
            return [key[:depth]]
    return []


def _key(key: str | tuple[object, ...]) -> Key:
    return tuple(key.split(".")) if isinstance(key, str) else tuple(map(str, key))


def _as_toml(value: Any) -> Any:
    if isinstance(value, Decimal):
        return tomlkit.value(f"{value:f}") if value.is_finite() else float(value)
    if isinstance(value, Mapping):
        return {str(key): _as_toml(each) for key, each in value.items() if each is not None}
    return [*map(_as_toml, value)] if isinstance(value, list | tuple) else value


def _text(content: bytes) -> str:
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")


def _encoded(text: str, like: bytes | None) -> bytes:
    return next(encodings_of(text, _text(like or b""), like or b"", "utf-8"))
