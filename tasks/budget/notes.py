"""What a reader must know about a variant, with the types and years concerned."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator

from krplan.funding.reasons import obstacles
from schemas.fleet import Fleet
from schemas.vocabulary import Language
from tasks.budget.demand import Demand
from tasks.budget.variants import Variant
from tasks.texts import text


def variant_note(keys: str | None, subjects: str | None, language: Language = "en") -> str:
    """The note of a row of `Variants`, from its `note_keys` and `note_subjects`."""
    pairs = zip((keys or "").split(), json.loads(subjects or "[]"), strict=True)
    return " ".join(
        f"{text(key, language).removesuffix('.')}: {subject}." if subject else text(key, language)
        for key, subject in pairs
    )


def note_columns(fleet: Fleet, demand: Demand, variant: Variant) -> dict[str, str | None]:
    notes = dict(_notes(fleet, demand, variant))
    if not notes:
        return dict.fromkeys(("note", "note_keys", "note_subjects"))
    keys = " ".join(f"variant_note.{name}" for name in notes)
    subjects = json.dumps(list(notes.values()), ensure_ascii=False)
    return {"note": variant_note(keys, subjects), "note_keys": keys, "note_subjects": subjects}


def _notes(fleet: Fleet, demand: Demand, variant: Variant) -> Iterator[tuple[str, str]]:
    if variant.allowed is not None:
        yield from _unmet(demand, variant, variant.allowed)
    if variant.budgets is not None:
        given, period = set(fleet.settings.budgets[variant.name]), set(fleet.period)
        if period - given:
            yield "years_without_money", _listed(sorted(period - given))
        # Past years are of use: they show what funding to expect.
        if beyond := [year for year in given if year > fleet.period[-1]]:
            yield "years_outside_period", _listed(sorted(beyond))
    untaken = [
        each.name
        for each in demand.types
        if len(each.need) and each.need.obsolete_from and not each.contractors
    ]
    if untaken:
        yield "no_contractor", _listed(untaken)
    if unnamed := [f"{each.name} ({each.unnamed})" for each in demand.types if each.unnamed]:
        yield "repeat_krs", _listed(unnamed)
    if variant.status == "time_limit":
        yield "time_limit", ""


def _unmet(demand: Demand, variant: Variant, allowed: list[int]) -> Iterator[tuple[str, str]]:
    years: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    decided = {fix.row for fix in variant.plan.met}
    for row, (each, waiting) in enumerate(zip(demand.types, variant.schedule.waiting, strict=True)):
        for year, limit in obstacles(each.need, waiting, allowed[row], decided=row in decided):
            years[limit][each.name].append(demand.period[year])
    if variant.status == "infeasible":
        for limit, types in sorted(years.items()):
            yield f"unmet_{limit}", _with_years(types)
        yield "nearest_plan", ""
    elif years:
        yield "unmet_so_far", _listed(sorted({name for types in years.values() for name in types}))


def _with_years(types: dict[str, list[int]]) -> str:
    return _listed(f"{name} ({_listed(years)})" for name, years in types.items())


def _listed(values: Iterable[object]) -> str:
    return ", ".join(map(str, values))
