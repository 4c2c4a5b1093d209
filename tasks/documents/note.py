"""note.docx, the explanatory note."""

from collections.abc import Callable, Sequence
from pathlib import Path

from schemas.source import Source
from tasks.documents import figures, quality, risks, sections, studies, tables
from tasks.documents.blocks import Block
from tasks.documents.values import plan_values
from tasks.documents.view import View
from tasks.documents.word.template import Template

_FINDINGS_LISTED = 200

BLOCKS: dict[str, Callable[[View], Block | Sequence[Block]]] = {
    "waivers": quality.waivers,
    "summary": sections.summary,
    "basis": sections.basis,
    "data_quality": quality.data_quality,
    "review": sections.review,
    "method": sections.method,
    "lifetimes": sections.lifetimes,
    "results": sections.results,
    "backtest": sections.backtest,
    "variants": sections.variants,
    "risks": risks.risks,
    "studies": studies.appendix,
    "table.years": tables.years,
    "table.volumes": tables.volumes,
    "table.costs": tables.costs,
    "table.unit_volumes": tables.unit_volumes,
    "table.unit_costs": tables.unit_costs,
    "table.strategies": tables.strategies,
    "table.scores": tables.scores,
    "table.variants": tables.variants,
    "table.variant_years": tables.variant_years,
    "table.sensitivity": tables.sensitivity,
    "table.proposed": tables.proposed,
    "table.reasons": tables.reasons,
    "table.schedule": tables.schedule,
    "table.holdings": tables.holdings,
    "table.past_years": tables.past_years,
    "table.lifetimes": tables.lifetimes,
    "table.findings": lambda view: quality.findings(view).head(_FINDINGS_LISTED, view.words),
    "chart.outlook": figures.outlook,
    "chart.strategies": figures.strategies,
    "chart.backtest": figures.backtest,
    "chart.waiting": figures.waiting,
    "chart.sensitivity": figures.sensitivity,
}


def note_template(view: View, source: Source) -> Template:
    return Template(source, view, plan_values(view), blocks=BLOCKS, numbered=True)


def write_note(view: View, template: Template, path: Path) -> None:
    def content_of(name: str) -> Sequence[Block]:
        content = BLOCKS[name](view)
        return content if isinstance(content, Sequence) else [content]

    template.add_copy(content_of)
    # No template may hide that errors were waived, or that units are left out.
    if "waivers" not in template.used:
        template.add_blocks(quality.waivers(view))
    if "summary" not in template.used:
        template.add_blocks(sections.left_out(view))
    template.save(path, view.words("note.title"))
