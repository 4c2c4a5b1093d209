"""Blocks as HTML, and the frame of a page that loads nothing from anywhere."""

from base64 import b64encode
from collections.abc import Iterable, Iterator
from dataclasses import replace
from hashlib import sha256
from importlib.resources import files
from itertools import groupby

from tasks.documents.charts.svg import draw_svg
from tasks.texts.blocks import (
    Block,
    Bullets,
    Facts,
    Figure,
    Grid,
    Heading,
    Paragraph,
    shown,
)
from tasks.texts.wording import Wording, safe

_TABLE_WIDTH = 128  # characters
# A longer table scrolls between its headings and its total.
_LONG_TABLE = 32
# The columns by which a reader narrows the page.
NARROWING = ("equipment_type", "unit_id")
# Of a table that is cut short, the page holds so many rows for narrowing to find.
_MOST_ROWS_HELD = 5000


def tag(name: str, content: str | Iterable[str] = "", /, **attributes: object) -> str:
    """An element around `content`, which is HTML already. Empty attributes are left out.

    >>> tag("p", safe("a < b"), class_="aside", data_unit="", hidden=True)
    '<p class="aside" hidden>a &lt; b</p>'
    """
    given = (
        (key.strip("_").replace("_", "-"), value) for key, value in attributes.items() if value
    )
    pairs = (f" {key}" if value is True else f' {key}="{safe(str(value))}"' for key, value in given)
    inside = content if isinstance(content, str) else "".join(content)
    return f"<{name}{''.join(pairs)}>{inside}</{name}>"


def fold(heading: str, content: str, /, **attributes: object) -> str:
    return tag("details", tag("summary", heading) + content, **attributes)


def scrolling(table: str, words: Wording) -> str:
    """`table` in a box that scrolls sideways, under a cue that the script shows when it does."""
    cue = tag("p", safe(words("page.more_columns")), class_="cue", hidden=True)
    return cue + tag("div", table, class_="scroll", tabindex="0")


def page(
    words: Wording, title: str, subtitle: str, stamp: str, body: Iterable[str], *own_scripts: str
) -> Iterator[str]:
    """The whole file. Its content security policy allows its own style and scripts alone."""
    style, *scripts = map(_asset, ("page.css", "page.js", *own_scripts))
    allowed = " ".join(map(_hash, scripts))
    policy = (
        f"default-src 'none'; style-src {_hash(style)}; script-src {allowed}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    yield (
        f'<!DOCTYPE html>\n<html lang="{words.language}">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<link rel="icon" href="data:,">\n<title>{safe(title)} · {safe(stamp)}</title>\n'
        f"<style>{style}</style>\n</head>\n<body>\n"
        f"<header><h1>{safe(title)}</h1><p>{safe(subtitle)} · {safe(stamp)}</p></header>\n"
    )
    yield from body
    yield f"\n<footer>{safe(stamp)}</footer>\n"
    yield from (tag("script", script) for script in scripts)
    yield "\n</body>\n</html>\n"


def render(blocks: Iterable[Block], words: Wording, chart_width: int = 520) -> str:
    """Tables and figures in a row are panels, which share a line where they fit."""
    parts = []
    worded = shown(blocks, words)
    for are_panels, run in groupby(worded, lambda block: isinstance(block, Grid | Figure)):
        rendered = "\n".join(_block(block, words, chart_width) for block in run)
        parts.append(tag("div", rendered, class_="panels") if are_panels else rendered)
    return "\n".join(parts)


def _block(block: Block, words: Wording, chart_width: int) -> str:
    match block:
        case Heading(text):
            return tag("h3", safe(text))
        case str():
            return tag("p", safe(block))
        case Paragraph(text, tone):
            return tag("p", safe(text), class_=tone)
        case Bullets(items):
            return tag("ul", (tag("li", safe(item)) for item in items))
        case Facts(pairs):
            return tag(
                "dl", (f"<dt>{safe(name)}</dt><dd>{safe(fact)}</dd>" for name, fact in pairs)
            )
        case Grid():
            return "\n".join(_tables(block, words))
        case Figure():
            note = tag("figcaption", safe(block.note), class_="aside") if block.note else ""
            chart = draw_svg(block, words, chart_width)
            return tag("figure", tag("h4", safe(block.title)) + chart + note)


def _tables(table: Grid, words: Wording) -> Iterator[str]:
    """A table in as many parts as its width needs. Each row names its type and unit."""
    by = [column.name for column in table.columns if column.name in NARROWING]
    held, notes = table, [tag("p", safe(table.note), class_="aside")] if table.note else []
    if by and (uncut := table.uncut):
        rows = uncut.take(range(min(uncut.length, max(table.length, _MOST_ROWS_HELD))))
        pairs = zip(rows.columns, table.columns, strict=True)
        held = replace(table, columns=[replace(new, heading=old.heading) for new, old in pairs])
        notes = [tag("p", safe(table.note), class_="aside if-whole")]
        if held.length < uncut.length:
            partial = words("narrowed.partial", rows=held.length, all=uncut.length)
            notes.append(tag("p", safe(partial), class_="aside if-followed", hidden=True))
    openings = _row_openings(held, table.length)
    empty = tag("p", safe(words("narrowed.no_rows")), class_="aside if-empty", hidden=True)
    look = "table" + " long" * (table.length > _LONG_TABLE)
    parts = list(held.parts(_TABLE_WIDTH, words))
    for part in parts:
        content = [
            tag("h4", safe(part.title)) if part.title else "",
            scrolling(_table(part, openings, words), words),
            empty if by else "",
            *(notes if part is parts[-1] else ()),
        ]
        yield tag("div", content, class_=look + " barred" * part.bars, data_by=" ".join(by))


def _row_openings(table: Grid, visible: int) -> list[str]:
    naming = [column for column in table.columns if column.name in NARROWING]

    def opening(row: int) -> str:
        names = (
            f' data-{column.name}="{safe(name)}"'
            for column in naming
            if (name := column.values[row])
        )
        return "<tr" + "".join(names) + ' class="beyond" hidden' * (row >= visible) + ">"

    return [*map(opening, range(table.length)), *['<tr class="total">'] * table.total]


def _table(table: Grid, openings: list[str], words: Wording) -> str:
    headings, columns = [], []
    for at, column in enumerate(table.columns):
        look = "text" if column.kind == "text" else "key" if at < table.keys else ""
        opening = tag("td", class_="text path" if column.name == "file" else look)[: -len("</td>")]
        columns.append([f"{opening}{safe(text)}</td>" for text in column.texts(words)])
        headings.append(tag("th", tag("span", safe(column.heading)), class_=look and "text"))
    if table.bars:
        headings.append('<td class="bar"></td>')
        columns.append(_bars(table))
    rows = ["".join(cells) + "</tr>\n" for cells in zip(openings, *columns, strict=True)]
    grid = tag("thead", tag("tr", headings)) + tag("tbody", rows)
    return tag("table", grid, aria_label=table.title)


def _bars(table: Grid) -> list[str]:
    values = table.columns[-1].values[: table.length]
    longest = max(values, default=0) or 1
    bar = '<svg aria-hidden="true"><rect width="{:.1%}" height="100%"/></svg>'
    bars = [bar.format(value / longest) for value in values] + [""] * table.total
    return [f'<td class="bar">{each}</td>' for each in bars]


def _asset(name: str) -> str:
    return (files(__package__) / name).read_text(encoding="utf-8")


def _hash(source: str) -> str:
    return f"'sha256-{b64encode(sha256(source.encode()).digest()).decode()}'"
