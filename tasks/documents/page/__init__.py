"""report.html: one file that loads nothing from anywhere."""

from base64 import b64encode
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from hashlib import sha256
from importlib.resources import files
from itertools import groupby
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from tasks.documents import figures, quality, risks, sections, studies, tables
from tasks.documents.blocks import Block, Figure, Table, has_content
from tasks.documents.contents import GROUNDS, OUTCOME
from tasks.documents.page.items import items_json
from tasks.documents.page.types import plane_key, type_accounts
from tasks.documents.svg import draw_svg
from tasks.documents.tabulate import largest_first
from tasks.documents.view import View
from tasks.documents.wording import printable

_TABLE_WIDTH = 128  # characters
_ROWS_SHOWN = 500
_STUDY_ROWS_SHOWN = 100


@dataclass(frozen=True)
class _Answer:
    """One of the three answers on the first screen."""

    question: str
    figure: str
    unit: str
    lines: Sequence[str]
    warning: str | None = None


def write_page(view: View, path: Path) -> None:
    words = view.words
    style, script = _asset("report.css"), _asset("report.js")
    environment = Environment(
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    stream = environment.from_string(_asset("report.html.jinja")).stream(
        view=view,
        words=words,
        policy=(
            f"default-src 'none'; style-src {_hash(style)}; script-src {_hash(script)}; "
            "img-src data:; base-uri 'none'; form-action 'none'"
        ),
        style=Markup(style),
        script=Markup(script),
        items=Markup(items_json(view)),
        svg=lambda figure, **size: Markup(draw_svg(figure, words, **size)),
        runs=_runs,
        parts=partial(Table.parts, width=_TABLE_WIDTH, words=words),
        rows=lambda table: zip(*(column.texts(words) for column in table.columns), strict=True),
        bar_lengths=_bar_lengths,
        answers=[_how_many(view), _how_much(view), _how_sure(view)],
        banners=[*sections.left_out(view), *quality.waivers(view)],
        outlook=figures.outlook(view),
        years=tables.years(view),
        need=sections.need(view),
        sections=_sections(view),
        types=type_accounts(view),
        plane_key=plane_key(view),
        findings=quality.findings(view).head(_ROWS_SHOWN, words),
        studies=[_study(view, index) for index in range(len(view.plan.studies))],
    )
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(stream)


def _sections(view: View) -> dict[str, Sequence[Block]]:
    by_unit = largest_first(tables.unit_costs(view)).head(_ROWS_SHOWN, view.words)
    by_type = map(largest_first, (tables.volumes(view), tables.costs(view)))
    # The first screen has the years and their chart already.
    results = [figures.strategies(view), tables.strategies(view), *by_type, by_unit]
    named = (OUTCOME | GROUNDS).items()
    return {name: results if name == "results" else blocks(view) for name, blocks in named}


def _study(view: View, index: int) -> tuple[list[Block], list[Table]]:
    study, words = view.plan.studies[index], view.words
    shown = [table.head(_STUDY_ROWS_SHOWN, words) for table in studies.study_tables(study, words)]
    return studies.with_charts(study, words), shown


def _how_many(view: View) -> _Answer:
    words = view.words
    ranged = view.whole["high"] is not None
    lines = [words("answer.range", range=sections.count_range(view))] if ranged else []
    count = sections.expected_count(view)
    return _Answer(words("answer.many"), count, words("answer.krs"), lines + sections.beside(view))


def _how_much(view: View) -> _Answer:
    words, cost = view.words, view.whole["cost"]
    ranged = view.whole["cost_high"] is not None
    lines = [words("answer.range", range=sections.cost_range(view))] if ranged else []
    lines.append(words("answer.exactly", cost=words.amount(cost)))
    return _Answer(words("answer.much"), words.rough(cost / 100), words.currency, lines)


def _how_sure(view: View) -> _Answer:
    words = view.words
    lines = [] if view.whole["high"] is not None else [words("answer.no_interval")]
    score = view.scores.get(view.strategy)
    if score is None:
        untested = [words("sure.untested"), *lines]
        return _Answer(words("answer.sure"), words("answer.untested"), "", untested)
    error, warning = words.percent(score["error"]), risks.better_strategy(view)
    lines = [*sections.track_record(view), *lines]
    if caveat := sections.thin_record(view):
        lines = [*caveat, words("answer.error_so_far", error=error), *lines]
        return _Answer(words("answer.sure"), words("answer.barely_tested"), "", lines, warning)
    return _Answer(words("answer.sure"), error, words("answer.error"), lines, warning)


def _runs(blocks: Sequence[Block]) -> Iterator[tuple[str, Any]]:
    """Each block with its kind. Tables and figures in a row come together, to share lines."""
    shown = filter(has_content, blocks)
    for are_panels, run in groupby(shown, lambda block: isinstance(block, Table | Figure)):
        if are_panels:
            yield "Panels", [(type(block).__name__, block) for block in run]
        else:
            yield from ((type(block).__name__, block) for block in run)


def _bar_lengths(table: Table) -> list[float]:
    values = table.columns[-1].values[: table.length]
    longest = max(values, default=0) or 1
    return [round(100 * value / longest, 1) for value in values]


def _asset(name: str) -> str:
    return (files(__name__) / name).read_text(encoding="utf-8")


def _hash(source: str) -> str:
    return f"'sha256-{b64encode(sha256(source.encode()).digest()).decode()}'"
