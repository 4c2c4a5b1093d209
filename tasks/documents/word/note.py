"""note.docx, the explanatory note."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import BinaryIO

from schemas.source import Source
from tasks.documents.content import caveats, decision, figures, quality, studies, summary, tables
from tasks.documents.content.contents import ANNEX, PLAN, SECTIONS, applying
from tasks.documents.view import View
from tasks.documents.word.template import Template
from tasks.documents.word.values import plan_values
from tasks.texts.blocks import Block, Figure, Grid, Heading

_FINDINGS_LISTED = 200

_TABLES = """years volumes costs unit_volumes unit_costs strategies scores variants variant_years
    sensitivity proposed reasons schedule holdings past_years lifetimes"""
_CHARTS = "outlook strategies backtest waiting sensitivity"


def _details(view: View) -> Iterator[Block]:
    for number, (name, section) in enumerate(applying(PLAN, view).items(), 1):
        yield Heading(f"{number}. {view.words(f'heading.{name}')}", 1)
        yield from section.of(view)


def _annex(view: View) -> Iterator[Block]:
    words = view.words
    yield Heading(words("heading.annex"), 1)
    for number, (name, section) in enumerate(applying(ANNEX, view).items(), 1):
        yield Heading(words("heading.in_annex", number=number, heading=words(f"heading.{name}")))
        yield from section.of(view)


BLOCKS: dict[str, Callable[[View], Grid | Figure | Iterable[Block]]] = {
    "waivers": lambda view: caveats.waivers(view.footing),
    "decision": decision.decision,
    "details": _details,
    "annex": _annex,
    "summary": summary.summary,
    **{name: section.of for name, section in SECTIONS.items()},
    "studies": studies.appendix,
    **{f"table.{name}": getattr(tables, name) for name in _TABLES.split()},
    "table.findings": lambda view: quality.findings(view).head(_FINDINGS_LISTED, view.words),
    **{f"chart.{name}": getattr(figures, name) for name in _CHARTS.split()},
}


def note_template(view: View, source: Source) -> Template:
    return Template(source, view, plan_values(view), blocks=BLOCKS, numbered=True)


def write_note(view: View, template: Template, file: BinaryIO) -> None:
    def content_of(name: str) -> Sequence[Block]:
        content = BLOCKS[name](view)
        return [content] if isinstance(content, Grid | Figure) else list(content)

    template.add_copy(content_of)
    # No template may hide a waiver, a caveat or the approval.
    if "waivers" not in template.used:
        template.add_blocks(caveats.waivers(view.footing))
    if not template.used & {"summary", "decision"}:
        template.add_blocks(caveats.notices(view))
    template.save(file, view.words("note.title"))
