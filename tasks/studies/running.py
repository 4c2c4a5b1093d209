"""One study file, from its bytes to its result."""

from math import isfinite, nan
from pathlib import PurePath
from typing import Any

import pandas as pd

from krplan.errors import UsageError
from krplan.messages import Message, message_of
from krplan.studies import InfeasibleError
from schemas.fleet import Fleet
from schemas.source import Source
from schemas.strict import parse_toml, validated
from schemas.study_result import INFEASIBLE, StudyResult
from tasks.studies.model import MODELS, Answer, Offers, known_model, load_model, naming
from tasks.studies.type_facts import TypeFacts

# The last digits of a float differ between processors, and a result must repeat on any.
DIGITS = 12


def run_study(source: Source, fleet: Fleet | None = None, model: str | None = None) -> StudyResult:
    """`model` is needed only where neither the file's `model` key nor its name tells it."""
    table = parse_toml(source.content, source.name)
    typed = table.get("equipment_type")
    taken: dict[str, float] = {}
    overridden: dict[str, float] = {}
    with naming(source.name):
        name = _model_name(source, table, model)
        study = load_model(name)
        if fleet is not None and isinstance(typed, str):
            facts = TypeFacts.find(fleet, typed)
            table["equipment_type"] = facts.equipment_type
            taken, overridden = _fill(table, study.offers(table, facts))
    try:
        file = validated(study.file, table, source.name)
        with naming(source.name):
            answer = study.answer(file)
    except InfeasibleError as error:
        answer = Answer({INFEASIBLE: message_of(error)})
    except UsageError as error:
        if taken:
            listed = ", ".join(f"{key} = {value:.6g}" for key, value in taken.items())
            raise UsageError(
                Message("study_run.taken_from_warehouse", error=message_of(error), listed=listed)
            ) from None
        if typed and fleet is None:
            raise UsageError(
                Message("study_run.without_project", error=message_of(error))
            ) from None
        raise
    return StudyResult(
        file=source.name,
        model=name,
        values={key: _settled_value(value) for key, value in answer.values.items()},
        tables={key: _settled_table(each) for key, each in answer.tables.items()},
        charts=answer.charts,
        equipment_type=file.equipment_type,
        from_warehouse=taken,
        overridden=overridden,
    )


def _model_name(source: Source, table: dict[str, Any], asked: str | None) -> str:
    if "model" in table:
        stated = known_model(str(table["model"]))
        if asked not in (None, stated):
            raise UsageError(Message("study_run.other_model", stated=stated))
        return stated
    if asked:
        return asked
    stem = PurePath(source.name).stem.casefold().replace("_", "-")
    for name in MODELS:
        if stem.startswith(name):
            return name
    raise UsageError(Message("study_run.no_model", models=MODELS))


def _fill(table: dict[str, Any], offers: Offers) -> tuple[dict[str, float], dict[str, float]]:
    """Puts the offers where the file has nothing. Returns those, and those that it overrides."""
    taken, overridden = {}, {}
    for key, offer in offers.items():
        if offer is None:
            continue
        value = offer if isinstance(offer, int) else _settled(offer)
        section_name, _, name = key.rpartition(".")
        section = table.setdefault(section_name, {}) if section_name else table
        if not isinstance(section, dict):
            continue
        if name not in section:
            section[name] = taken[key] = value
        elif section[name] != value:
            overridden[key] = value
    return taken, overridden


def _settled(number: float) -> float:
    # Adding zero turns −0 into 0.
    return float(f"{number:.{DIGITS}g}") + 0 if isfinite(number) else nan


def _settled_value(value: float | int | str | None) -> float | int | str | None:
    if not isinstance(value, float):
        return value
    return _settled(value) if isfinite(value) else None


def _settled_table(table: pd.DataFrame) -> pd.DataFrame:
    settled = table.copy()
    for name in table.select_dtypes(float):
        settled[name] = table[name].map(_settled)
    return settled
