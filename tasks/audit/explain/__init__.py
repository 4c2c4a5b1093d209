"""`explain`: from a stored figure back to its formula, its fit and the rows that it came from."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from krplan.errors import UsageError
from krplan.messages import Message
from schemas.strict import did_you_mean
from tasks.audit.explain.item import explain_item
from tasks.audit.explain.stored_plan import StoredPlan
from tasks.audit.explain.volume import explain_period, explain_type, explain_year
from tasks.texts.answer import Answer
from tasks.texts.blocks import Block
from warehouse.connection import Warehouse
from warehouse.trail import Entry


@dataclass(frozen=True)
class Question:
    item_id: str | None = None
    year: int | None = None
    equipment_type: str | None = None
    unit_id: str | None = None
    strategy: str | None = None


@dataclass(frozen=True)
class Explanation(Answer):
    """`question` has its type, unit and strategy spelled as the plan spells them."""

    run_id: str
    question: Question


def answer(warehouse: Warehouse, entry: Entry, question: Question) -> Explanation:
    plan = StoredPlan(warehouse, entry)
    asked = _spelled_as_stored(plan, question)
    return Explanation(entry.run_id, asked, blocks=list(_blocks(plan, asked)))


def _blocks(plan: StoredPlan, asked: Question) -> Iterator[Block]:
    yield from plan.basis()
    strategy = asked.strategy or plan.strategy
    if asked.item_id is not None:
        strategies = [asked.strategy] if asked.strategy else plan.strategies
        for name in _types_of_item(plan, asked.item_id, asked.equipment_type):
            yield from explain_item(plan, name, asked.item_id, strategies)
    elif asked.equipment_type is not None:
        yield from explain_type(plan, strategy, asked.equipment_type, asked.year, asked.unit_id)
    elif asked.year is not None or asked.unit_id is not None:
        yield from explain_year(plan, strategy, asked.year, asked.unit_id)
    else:
        yield from explain_period(plan, strategy)


def _spelled_as_stored(plan: StoredPlan, question: Question) -> Question:
    if question.year is not None and question.year not in plan.period:
        raise UsageError(Message("explain.no_year", year=question.year, years=plan.period))
    types = [row["equipment_type"] for row in plan.rows("equipment_types")]
    units = [
        row["unit_id"] for row in plan.rows("units", strategy=plan.strategy, year=plan.period[0])
    ]
    return replace(
        question,
        equipment_type=_known("type", question.equipment_type, types),
        unit_id=_known("unit", question.unit_id, units),
        strategy=_known("strategy", question.strategy, plan.strategies),
    )


def _known(kind: str, word: str | None, names: list[str]) -> str | None:
    if word is None or word in names:
        return word
    if match := next((name for name in names if name.casefold() == word.casefold()), None):
        return match
    raise UsageError(Message(f"explain.no_{kind}", word=word, hint=did_you_mean(word, set(names))))


def _types_of_item(plan: StoredPlan, item_id: str, equipment_type: str | None) -> list[str]:
    """An id is unique only within a type."""
    seen = plan.sightings(equipment_type, item_id)
    if not seen:
        of_type = Message("explain.of_type", type=equipment_type) if equipment_type else ""
        raise UsageError(Message("explain.no_item", year=plan.year, item=item_id, of_type=of_type))
    return sorted({row["equipment_type"] for row in seen})
