"""note.docx, the explanatory note."""

from collections.abc import Callable, Sequence
from typing import BinaryIO

from schemas.source import Source
from tasks.documents.content import figures, quality, sections, studies, tables
from tasks.documents.content.contents import NOTE
from tasks.documents.view import View, once
from tasks.documents.word.template import Template
from tasks.documents.word.values import plan_values
from tasks.texts.blocks import Block

_FINDINGS_LISTED = 200

_TABLES = """years volumes costs unit_volumes unit_costs strategies scores variants variant_years
    sensitivity proposed reasons schedule holdings past_years lifetimes"""
_CHARTS = "outlook strategies backtest waiting sensitivity"

BLOCKS: dict[str, Callable[[View], Block | Sequence[Block]]] = {
    "waivers": quality.waivers,
    **{name: once(section) for name, section in NOTE.items()},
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
        return content if isinstance(content, Sequence) else [content]

    template.add_copy(content_of)
    # No template may hide that errors were waived, or that units are left out.
    if "waivers" not in template.used:
        template.add_blocks(quality.waivers(view))
    if "summary" not in template.used:
        template.add_blocks(sections.left_out(view))
    template.save(file, view.words("note.title"))
