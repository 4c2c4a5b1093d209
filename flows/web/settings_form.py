"""A form of settings: what it shows, and what the user has changed in it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from starlette.datastructures import ImmutableMultiDict

from flows.web.setting_fields import SettingField
from krplan.messages import Language, Message, message_of

Path = tuple[str, ...]


@dataclass
class SettingsForm:
    """`tables` are those of krplan.toml. `typed` is what came back from the browser, if anything.

    A pair's inputs are named `KEY:name` and `KEY:value`, and a budget's `budgets:VARIANT:YEAR`. A
    new variant has a blank name there, and its own in `budgets:name`.
    """

    tables: Mapping[str, Any]
    language: Language
    period: range
    typed: ImmutableMultiDict[str, Any] = field(default_factory=ImmutableMultiDict)
    # By the name of the input.
    faults: dict[str, str] = field(default_factory=dict)

    def text(self, setting: SettingField) -> str:
        if setting.name in self.typed:
            return str(self.typed.getlist(setting.name)[-1])
        return self._saved(setting)

    def pairs(self, setting: SettingField) -> list[tuple[str, str]]:
        names, values = (self.typed.getlist(f"{setting.name}:{part}") for part in ("name", "value"))
        given = [(str(n).strip(), str(v)) for n, v in zip(names, values, strict=False) if n or v]
        return given if names else list(self._saved_pairs(setting).items())

    def budget_years(self) -> list[int]:
        saved = (int(year) for own in self._budgets.values() for year in own if year.isdecimal())
        return sorted({*self.period, *saved})

    def variants(self) -> list[str]:
        return list(dict.fromkeys(["programme", *self._budgets]))

    def budget(self, setting: SettingField, variant: str, year: int) -> str:
        saved = setting.shown(self._budgets.get(variant, {}).get(str(year)), self.language)
        return str(self.typed.get(f"budgets:{variant}:{year}", saved))

    def changes(self, settings: Iterable[SettingField]) -> dict[Path, Any]:
        """Only what was typed anew, so the rest of the file keeps its form. None unsets a key."""
        changes: dict[Path, Any] = {}
        for setting in settings:
            if setting.kind == "budgets":
                changes |= self._changed_budgets(setting)
            elif setting.kind == "pairs":
                changes |= self._changed_pairs(setting)
            elif self.text(setting).strip() != self._saved(setting).strip():
                with self._faults_at(setting.name):
                    changes[setting.path] = setting.parsed(self.text(setting), self.language)
        return changes

    def place(self, faults: Mapping[str, str], settings: Sequence[SettingField]) -> None:
        """Take in the faults of a check, which are by dotted key."""
        for key, fault in faults.items():
            setting = next((s for s in settings if f"{key}.".startswith(f"{s.name}.")), None)
            if setting and setting.kind == "budgets":
                variant, _, year = key.removeprefix("budgets.").rpartition(".")
                key = f"budgets:{variant if variant in self.variants() else ''}:{year}"
            elif setting and setting.kind == "pairs":
                fault = Message("setting_fault.at", place=key.rpartition(".")[2], fault=fault)
                key = f"{setting.name}:name"
            elif setting:
                key = setting.name
            self.faults.setdefault(key, fault)

    @property
    def _budgets(self) -> dict[str, Mapping[str, Any]]:
        given = self.tables.get("budgets")
        tables = given.items() if isinstance(given, Mapping) else ()
        return {name: own for name, own in tables if isinstance(own, Mapping)}

    def _saved(self, setting: SettingField) -> str:
        value = setting.value_in(self.tables)
        # Other fields show their default as a hint.
        if value is None and setting.kind in ("choice", "tick"):
            value = setting.default
        return setting.shown(value, self.language)

    def _saved_pairs(self, setting: SettingField) -> dict[str, str]:
        saved, inner = setting.value_in(self.tables), setting.inner or setting
        items = saved.items() if isinstance(saved, Mapping) else ()
        return {name: inner.shown(value, self.language) for name, value in items}

    def _changed_pairs(self, setting: SettingField) -> dict[Path, Any]:
        saved, pairs = self._saved_pairs(setting), self.pairs(setting)
        names = [name for name, _ in pairs]
        changes: dict[Path, Any] = {(*setting.path, n): None for n in saved if n not in names}
        with self._faults_at(f"{setting.name}:name"):
            if "" in names or len(set(names)) < len(names):
                raise ValueError(Message("app.form.names"))
            for name, text in pairs:
                if text != saved.get(name, ""):
                    value = (setting.inner or setting).parsed(text, self.language)
                    changes[*setting.path, name] = value
        return changes

    def _changed_budgets(self, setting: SettingField) -> dict[Path, Any]:
        changes: dict[Path, Any] = {}
        new_name = str(self.typed.get("budgets:name", "")).strip()
        for name, text in self.typed.items():
            variant, _, year = name.removeprefix("budgets:").rpartition(":")
            if not (name.startswith("budgets:") and year.isdecimal()):
                continue
            saved = self._budgets.get(variant, {}).get(year)
            if text.strip() == setting.shown(saved, self.language):
                continue
            if not variant and (not new_name or new_name in self._budgets):
                self.faults["budgets:name"] = Message("app.form.names")
            with self._faults_at(name):
                changes["budgets", variant or new_name, year] = setting.parsed(text, self.language)
        # A variant with no amounts left would still be planned, with no money.
        for variant, own in self._budgets.items():
            mine = {key[2]: value for key, value in changes.items() if key[1] == variant}
            if mine and all(value is None for value in {**own, **mine}.values()):
                changes = {key: value for key, value in changes.items() if key[1] != variant}
                changes["budgets", variant] = None
        return changes

    @contextmanager
    def _faults_at(self, name: str) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            self.faults[name] = message_of(error)
