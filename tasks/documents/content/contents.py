"""The sections of the note and the page. A line here adds one to both.

Its name is its placeholder in a template, and `doc.heading.NAME` is its heading.
"""

from collections.abc import Callable, Sequence

from tasks.documents.content import (
    changes,
    effects,
    expected_funding,
    proposal_checks,
    quality,
    risks,
    sections,
)
from tasks.documents.view import View
from tasks.texts.blocks import Block

Section = Callable[[View], Sequence[Block]]

# What the plan rests on. The note tells it first, and the page last.
GROUNDS: dict[str, Section] = {
    "basis": sections.basis,
    "data_quality": quality.data_quality,
    "review": sections.review,
    "method": sections.method,
    "lifetimes": sections.lifetimes,
    "backtest": sections.backtest,
    "effects": effects.effects,
}
OUTCOME: dict[str, Section] = {
    "results": sections.results,
    "expected_funding": expected_funding.section,
    "variants": sections.variants,
    "decisions": proposal_checks.decisions,
    "platoons": proposal_checks.platoons,
    "changes": changes.changes,
    "risks": risks.risks,
}
NOTE: dict[str, Section] = {"summary": sections.summary, **GROUNDS, **OUTCOME}
