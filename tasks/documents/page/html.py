"""Blocks as HTML, and the frame of a page that loads nothing from anywhere."""

from base64 import b64encode
from collections.abc import Iterable, Iterator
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
_NARROWING = ("equipment_type", "unit_id")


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
            return "\n".join(_table(part, words) for part in block.parts(_TABLE_WIDTH, words))
        case Figure():
            note = tag("figcaption", safe(block.note), class_="aside") if block.note else ""
            chart = draw_svg(block, words, chart_width)
            return tag("figure", tag("h4", safe(block.title)) + chart + note)


def _table(table: Grid, words: Wording) -> str:
    headings, columns = [], []
    for at, column in enumerate(table.columns):
        look = "text" if column.kind == "text" else "key" if at < table.keys else ""
        opening = tag("td", class_="text path" if column.name == "file" else look)[: -len("</td>")]
        columns.append([f"{opening}{safe(text)}</td>" for text in column.texts(words)])
        narrows = column.name if column.name in _NARROWING else ""
        heading = tag("span", safe(column.heading))
        headings.append(tag("th", heading, class_=look and "text", data_narrows=narrows))
    if table.bars:
        headings.append('<td class="bar"></td>')
        columns.append(_bars(table))
    rows = ["<tr>" + "".join(cells) + "</tr>\n" for cells in zip(*columns, strict=True)]
    if table.total:
        rows[-1] = rows[-1].replace("<tr>", '<tr class="total">', 1)
    grid = tag("thead", tag("tr", headings)) + tag("tbody", rows)
    parts = [
        tag("h4", safe(table.title)) if table.title else "",
        tag("div", tag("table", grid, aria_label=table.title), class_="scroll", tabindex="0"),
        tag("p", safe(table.note), class_="aside") if table.note else "",
    ]
    look = "table" + " barred" * table.bars + " long" * (table.length > _LONG_TABLE)
    return tag("div", parts, class_=look)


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
