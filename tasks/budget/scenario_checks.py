"""The changes of a scenario that can have no effect, most often because of a slip in a name."""

from collections.abc import Iterator

from krplan.messages import Message
from schemas.fleet import Fleet
from schemas.strict import did_you_mean
from schemas.whatif import Change, Comparison, Scenario

_NAMING = ["scenario", "changes", "variant"]


def idle_changes(comparison: Comparison, fleet: Fleet) -> list[Message]:
    """A warning for each. `fleet` has the project's own settings."""
    current, *others = comparison.scenarios
    warnings: list[Message] = []
    for scenario in others:
        faults = [fault for each in scenario.changed for fault in _faults(each, scenario, fleet)]
        if not scenario.changed:
            faults.append(Message("idle_change.nothing"))
        elif not faults and _same_figures(comparison, current, scenario):
            faults.append(Message("idle_change.no_figure"))
        warnings += (
            Message("idle_change.of", scenario=scenario.place, fault=fault)
            for fault in dict.fromkeys(faults)
        )
    return warnings


def _faults(change: Change, scenario: Scenario, fleet: Fleet) -> Iterator[Message]:
    settings = scenario.settings
    last = fleet.year + settings.plan.years
    match change.path:
        case ("budgets", name, year):
            known = {"programme", "minimum", *fleet.settings.budgets}
            if name not in known:
                yield Message("idle_change.variant", name=name, hint=did_you_mean(name, known))
            if not fleet.year < int(year) <= last:
                yield Message("idle_change.year", key=change.key, first=fleet.year + 1, last=last)
        case ("prices", "inflation", year):
            first = min(settings.prices.base_year or fleet.year, fleet.year) + 1
            if not first <= int(year) <= last:
                yield Message("idle_change.year", key=change.key, first=first, last=last)
        case ("coefficients", column, name):
            yield from _unless_reported(change, name, set(fleet.rows[column].dropna().unique()))
        case ("prices", "kr_cost", name):
            yield from _unless_reported(change, name, set(fleet.held["equipment_type"].unique()))


def _unless_reported(change: Change, name: str, reported: set[str]) -> Iterator[Message]:
    if not reported:
        yield Message("idle_change.no_names", key=change.key)
    elif name not in reported:
        hint = did_you_mean(name, reported)
        yield Message("idle_change.name", key=change.key, name=name, hint=hint)


def _same_figures(comparison: Comparison, one: Scenario, other: Scenario) -> bool:
    first, second = (
        [
            frame[frame["scenario"] == each.name]
            .drop(columns=_NAMING, errors="ignore")
            .reset_index(drop=True)
            for frame in (comparison.table, comparison.years)
        ]
        for each in (one, other)
    )
    return all(a.equals(b) for a, b in zip(first, second, strict=True))
