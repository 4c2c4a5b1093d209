"""What a module must offer to be a model, and the models that there are."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib import import_module
from importlib.resources import files
from typing import Any, Generic, TypeVar

import pandas as pd

from krplan.errors import UsageError
from krplan.messages import Message, message_of
from krplan.studies import InfeasibleError
from schemas.strict import did_you_mean
from schemas.studies.common import StudyFile
from schemas.study_result import INFEASIBLE, Chart
from tasks.studies.type_facts import TypeFacts

MODELS = ("development", "service-life", "fleet-states", "repair-shop", "repair-kit")

File = TypeVar("File", bound=StudyFile)
Values = dict[str, float | int | str | None]
# Inputs by their dotted key in the study file; None where the warehouse has nothing.
Offers = Mapping[str, float | None]


@dataclass(frozen=True)
class Answer:
    values: Values = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    charts: tuple[Chart, ...] = ()

    def __or__(self, other: "Answer") -> "Answer":
        return Answer(
            self.values | other.values, self.tables | other.tables, self.charts + other.charts
        )


@dataclass(frozen=True)
class Model(Generic[File]):
    """`offers` sees the file as typed, since it may be incomplete without the warehouse."""

    file: type[File]
    offers: Callable[[dict[str, Any], TypeFacts], Offers]
    answer: Callable[[File], Answer]


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Puts the file or key at fault before a refusal."""
    try:
        yield
    except UsageError as error:
        raise UsageError(Message("study_run.at", place=place, error=message_of(error))) from None


def part_of(key: str, work: Callable[[], Answer]) -> Answer:
    """The answer to one table of a file. If it has no solution, the other parts still stand."""
    try:
        with naming(key):
            return work()
    except InfeasibleError as error:
        return Answer({INFEASIBLE: message_of(error)})


def is_number(typed: Any) -> bool:
    return isinstance(typed, int | float) and not isinstance(typed, bool)


def load_model(name: str) -> Model[Any]:
    # Imported on demand: a project without studies should not pay for the solvers.
    return import_module(f"tasks.studies.{known_model(name).replace('-', '_')}").MODEL


def example_file(name: str) -> str:
    file = files("tasks.studies") / "examples" / f"{known_model(name)}.toml"
    return file.read_text(encoding="utf-8")


def known_model(name: str) -> str:
    if name not in MODELS:
        raise UsageError(
            Message("study_run.unknown_model", name=name, advice=did_you_mean(name, MODELS))
        )
    return name
