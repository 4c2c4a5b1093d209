"""One study file, from its bytes to its result."""

from collections.abc import Callable
from pathlib import PurePath
from typing import Any

from krplan.errors import UsageError
from krplan.studies import InfeasibleError
from schemas.fleet import Fleet
from schemas.source import Source
from schemas.strict import parse_toml, validated
from schemas.study_result import StudyResult
from tasks.studies.model import MODELS, Answer, Offers, known_model, load_model
from tasks.studies.type_facts import TypeFacts

# The one value of a study that has no solution: the text that says why.
INFEASIBLE = "infeasible"
WITHOUT_PROJECT = "The file names an equipment type: add --project DIR to use its warehouse."


def run_study(source: Source, fleet: Fleet | None = None, model: str | None = None) -> StudyResult:
    """`model` is needed only where neither the file's `model` key nor its name tells it."""
    table = parse_toml(source.content, source.name)
    name = _naming(source, lambda: _model_name(source, table, model))
    study = load_model(name)
    typed = table.get("equipment_type")
    taken: dict[str, float] = {}
    if fleet is not None and isinstance(typed, str):
        facts = _naming(source, lambda: TypeFacts.find(fleet, typed))
        table["equipment_type"] = facts.equipment_type
        taken = _fill(table, _naming(source, lambda: study.offers(table, facts)))
    try:
        file = validated(study.file, table, source.name)
        answer = _naming(source, lambda: study.answer(file))
    except InfeasibleError as error:
        answer = Answer({INFEASIBLE: str(error)}, {}, ())
    except UsageError as error:
        if taken:
            listed = ", ".join(f"{key} = {value:g}" for key, value in taken.items())
            raise UsageError(f"{error}\nTaken from the warehouse: {listed}.") from None
        if typed and fleet is None:
            raise UsageError(f"{error}\n{WITHOUT_PROJECT}") from None
        raise
    return StudyResult(
        source.name, name, answer.values, answer.tables, answer.charts, file.equipment_type, taken
    )


def _naming(source: Source, work: Callable[[], Any]) -> Any:
    try:
        return work()
    except UsageError as error:
        raise UsageError(f"{source.name}: {error}") from None


def _model_name(source: Source, table: dict[str, Any], asked: str | None) -> str:
    if "model" in table:
        stated = known_model(str(table["model"]))
        if asked not in (None, stated):
            raise UsageError(f"this is a {stated} study. Run: krplan study {stated} FILE")
        return stated
    if asked:
        return asked
    stem = PurePath(source.name).stem.casefold().replace("_", "-")
    for name in MODELS:
        if stem.startswith(name):
            return name
    raise UsageError(
        f'the model is not named. Begin the file with model = "NAME", one of: {", ".join(MODELS)}'
    )


def _fill(table: dict[str, Any], offers: Offers) -> dict[str, float]:
    """Puts the offers where the file has nothing, and returns those that it put."""
    taken = {}
    for key, value in offers.items():
        section_name, _, name = key.rpartition(".")
        if value is None:
            continue
        section = table.setdefault(section_name, {}) if section_name else table
        if isinstance(section, dict) and name not in section:
            section[name] = taken[key] = value
    return taken
