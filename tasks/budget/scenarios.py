"""Scenario files, and their comparison with as little solving as will do."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from krplan.errors import UsageError
from krplan.messages import Message, message_of
from schemas.forecast import Forecast
from schemas.funding import Funding
from schemas.settings import SETTINGS_FILE, Settings
from schemas.source import Source
from schemas.strict import by_path, parse_toml, validated
from schemas.vocabulary import proposed
from schemas.whatif import BASE, Change, Comparison, Scenario, WhatIfs
from tasks.grouping import grouped
from tasks.reading.words import name_key

# The other tables decide which rows the warehouse accepts, or have no bearing on the figures.
_CHANGEABLE = ("plan", "prices", "budgets", "coefficients", "outlook")
# These decide how the files are read, too.
_FIXED = ("prices.currency", "prices.size", "plan.year_ends")


def read_scenarios(project_settings: bytes, files: Sequence[Source]) -> list[Scenario]:
    """The project as it stands, and then with each file laid over its settings, key by key."""
    given = ((PurePath(f.name).stem, f.name, parse_toml(f.content, f.name)) for f in files)
    return _scenarios(project_settings, given)


def given_scenarios(
    project_settings: bytes, changes: Mapping[str, Mapping[Any, Any]]
) -> list[Scenario]:
    """The same for settings given by a program, whose years may be numbers."""
    given = ((name, name, _as_in_toml(own)) for name, own in changes.items())
    return _scenarios(project_settings, given)


def _as_in_toml(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _as_in_toml(each) for key, each in value.items()}
    return value.item() if isinstance(value, np.generic) else value


def _scenarios(
    project_settings: bytes, given: Iterable[tuple[str, str, Mapping[str, Any]]]
) -> list[Scenario]:
    """Each is given by its name, its place for a refusal to name, and its own settings."""
    own = parse_toml(project_settings, SETTINGS_FILE)
    base = Scenario(BASE, validated(Settings, own, SETTINGS_FILE), SETTINGS_FILE)
    before = dict(by_path(base.settings.model_dump()))
    scenarios = {BASE: base}
    for name, place, changed in given:
        settings = validated(Settings, _overlaid(own, _respelled(changed, base.settings)), place)
        changes = tuple(
            Change(path, before.get(path), value)
            for path, value in by_path(settings.model_dump())
            if value != before.get(path)
        )
        for key in (change.key for change in changes):
            if not key.startswith(_CHANGEABLE) or key in _FIXED:
                tables = [f"[{table}]" for table in _CHANGEABLE]
                raise UsageError(
                    Message("scenario_refusal.fixed_setting", file=place, key=key, tables=tables)
                )
        if name in scenarios:
            raise UsageError(Message("scenario_refusal.name_taken", file=place, name=name))
        scenarios[name] = Scenario(name, settings, place, changes)
    return list(scenarios.values())


def _respelled(changed: Mapping[str, Any], settings: Settings) -> Mapping[str, Any]:
    """A group or a climate may be spelt in any case, as it may in a report."""
    if not isinstance(tables := changed.get("coefficients"), dict):
        return changed
    respelled = dict(tables)
    for column, own in settings.coefficients:
        spellings = {name_key(name): name for name in own}
        if isinstance(given := tables.get(column), dict):
            respelled[column] = {
                name if name in own else spellings.get(name_key(name), name): value
                for name, value in given.items()
            }
    return {**changed, "coefficients": respelled}


def compare(
    scenarios: list[Scenario],
    report_year: int,
    plan: Callable[[Settings], tuple[Forecast, Funding, pd.DataFrame]],
) -> Comparison:
    """Scenarios that differ in budgets alone are variants of one `plan`, and share all the rest.

    It gives the forecast, the funding, and the outlook's totals by variant and year.
    """
    groups = grouped(scenarios, lambda each: _but_for_budgets(each.settings))
    results: dict[str, tuple[pd.DataFrame, ...]] = {}
    for group in groups.values():
        budgets = {_alias(each): each for one in group for each in one.settings.budgets.values()}
        try:
            planned = plan(group[0].settings.model_copy(update={"budgets": budgets}))
        except UsageError as error:
            if group[0].name == BASE:
                raise
            raise UsageError(_blaming(group[0], message_of(error))) from None
        results |= {scenario.name: _results(scenario, *planned) for scenario in group}
    in_order = zip(*(results[scenario.name] for scenario in scenarios), strict=True)
    table, years, types = map(pd.concat, in_order)
    return Comparison(report_year, scenarios, WhatIfs.build(table), years, types)


def _blaming(scenario: Scenario, fault: str) -> Message:
    """The project's own settings have been planned by now, so the fault is the scenario's."""
    if isinstance(fault, Message) and fault.values.get("file") == SETTINGS_FILE:
        return Message(fault.key, **{**fault.values, "file": scenario.place})
    return Message("idle_change.of", scenario=scenario.place, fault=fault)


def _results(
    scenario: Scenario, forecast: Forecast, funding: Funding, outlook: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    settings = scenario.settings
    solved_as = {"required": "required", "minimum": "minimum"}
    solved_as |= {name: _alias(budget) for name, budget in settings.budgets.items()}
    main = proposed(settings.budgets)
    yearly = funding.variant_years.set_index("variant")
    expected = forecast.period_totals.set_index("strategy").loc[settings.plan.strategy]
    variants = funding.variants.set_index("variant")
    variants["budget"] = yearly.groupby("variant")["budget"].sum(min_count=1)
    variants["serviceable_share"] = yearly.groupby("variant")["serviceable_share"].last()
    changes = (f"{change.key} = {_as_typed(change.now)}" for change in scenario.changed)
    courses = outlook.groupby("variant")
    at_the_end = courses[["year", "waiting", "waiting_cost", "serviceable_share"]].last(
        skipna=False
    )
    in_all = courses[["kr_cost", "purchase_cost"]].sum()
    variants = variants.join(at_the_end.join(in_all).add_prefix("outlook_"))
    totals = variants.loc[list(solved_as.values())].assign(
        scenario=scenario.name,
        changes="; ".join(changes) or None,
        first_year=yearly["year"].min(),
        last_year=yearly["year"].max(),
        variant=list(solved_as),
        proposed=[name == main for name in solved_as],
        expected_count=expected["count"],
        expected_cost=expected["cost"],
    )
    years = yearly.loc[[solved_as[main]]]
    need = funding.proposal[funding.proposal["variant"] == solved_as[main]]
    types = pd.concat(_waiting(need, year) for year in years["year"])
    return totals, years.assign(scenario=scenario.name), types.assign(scenario=scenario.name)


def _waiting(need: pd.DataFrame, year: int) -> pd.DataFrame:
    """By type, the items that are due by the end of `year` and not yet funded."""
    waits = (need["due_year"] <= year) & ~(need["year"] <= year).fillna(False)
    return (
        need[waits].groupby("equipment_type").size().reset_index(name="waiting").assign(year=year)
    )


def _but_for_budgets(settings: Settings) -> tuple[str, bool]:
    return settings.model_dump_json(exclude={"budgets"}), settings.prices.has_inflation


def _alias(budget: Mapping[int, object]) -> str:
    """Equal budgets get one name, and so are solved once."""
    return "budget " + " ".join(f"{year}:{amount}" for year, amount in sorted(budget.items()))


def _overlaid(under: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(under)
    for key, value in over.items():
        both_tables = isinstance(value, dict) and isinstance(under.get(key), dict)
        merged[key] = _overlaid(under[key], value) if both_tables else value
    # A program puts a setting back to its default with None.
    return {key: value for key, value in merged.items() if value is not None}


def _as_typed(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value:,f}".replace(",", "_")
    return str(value).lower() if isinstance(value, bool) else str(value)
