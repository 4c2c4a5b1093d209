"""Blocks as WordprocessingML. Writing it as text is far quicker than python-docx's cell by cell."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from itertools import count, pairwise

from docx.document import Document
from docx.shared import Twips
from lxml.etree import tostring

from tasks.documents.charts.svg import draw_png
from tasks.documents.word.styles import (
    ALERT,
    ASIDE,
    BULLET,
    CELL,
    LEAD,
    PICTURE,
    TABLE,
    ensure_styles,
)
from tasks.texts.blocks import (
    Block,
    Bullets,
    Facts,
    Figure,
    Grid,
    Heading,
    Paragraph,
    least_width,
    shown,
)
from tasks.texts.wording import Wording, printable

# A digit of table text is about this many twips wide for each point of its size.
_TWIPS_PER_POINT = 11.2
# A table of up to so many rows is not broken between pages.
_KEPT_TOGETHER = 16
_KEEP = "<w:keepNext/>"
_RIGHT = '<w:jc w:val="right"/>'
_SPACER = (
    '<w:p><w:pPr><w:spacing w:before="0" w:after="0" w:line="140" w:lineRule="exact"/>'
    "</w:pPr></w:p>"
)


class Markup:
    def __init__(self, document: Document, words: Wording, *, numbered: bool) -> None:
        self._document = document
        self._words = words
        self.picture_ids = count(10_000)
        self._styles = ensure_styles(document)
        self._numbers = {"table": count(1), "figure": count(1)} if numbered else {}
        size = document.styles[CELL].font.size
        self._letter = _TWIPS_PER_POINT * (size.pt if size else 11)

    def elements(self, blocks: Iterable[Block], width: int) -> list[str]:
        """Paragraphs and tables, the last a paragraph. `width` is the room across, in twips."""
        pairs = pairwise([*shown(blocks, self._words), None])
        return [part for block, then in pairs for part in self._block(block, then, width)]

    def paragraph(self, text: str, style: str | None = None, layout: str = "") -> str:
        named = f'<w:pStyle w:val="{self._styles[style]}"/>' if style else ""
        escaped = escape(printable(text), False).replace(
            "\n", '</w:t><w:br/><w:t xml:space="preserve">'
        )
        bullet = "<w:t>–</w:t><w:tab/>" if style == BULLET else ""
        return (
            f"<w:p><w:pPr>{named}{layout}</w:pPr>"
            f'<w:r>{bullet}<w:t xml:space="preserve">{escaped}</w:t></w:r></w:p>'
        )

    def _block(self, block: Block | None, then: Block | None, width: int) -> Iterator[str]:
        match block:
            case Heading(text, level):
                yield self.paragraph(text, f"heading {level}")
            case Paragraph(text, tone):
                style = {"lead": LEAD, "aside": ASIDE, "alert": ALERT}.get(tone)
                leads = isinstance(then, Bullets | Facts | Grid | Figure)
                yield self.paragraph(text, style, _KEEP if leads else "")
            case Bullets(items):
                yield from (self.paragraph(item, BULLET) for item in items)
            case Facts(pairs):
                yield self._grid(pairs, [width * 0.6, width * 0.4], ["", ""])
                yield _SPACER
            case Grid():
                yield from self._table(block, width)
            case Figure():
                yield from self._figure(block, width)

    def _table(self, table: Grid, width: int) -> Iterator[str]:
        caption = self._caption("table")
        for part in table.parts(width / self._letter, self._words):
            texts = [column.texts(self._words) for column in part.columns]
            yield self.paragraph(caption + part.title, "caption")
            yield self._grid(
                [[column.heading for column in part.columns], *zip(*texts, strict=True)],
                _shared_out(part, texts, width / self._letter, width),
                ["" if part.is_label(at) else _RIGHT for at in range(len(part.columns))],
                headed=True,
                total=part.total,
                noted=bool(part.note),
            )
            yield self.paragraph(part.note, ASIDE) if part.note else _SPACER

    def _grid(
        self,
        rows: Sequence[Sequence[str]],
        widths: Sequence[float],
        alignments: Sequence[str],
        *,
        headed: bool = False,
        total: bool = False,
        noted: bool = False,
    ) -> str:
        twips = [round(width) for width in widths]
        look = 0x600 | 0x20 * headed | 0x40 * total
        parts = [
            f'<w:tbl><w:tblPr><w:tblStyle w:val="{self._styles[TABLE]}"/>'
            f'<w:tblW w:w="{sum(twips)}" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
            f'<w:tblLook w:val="{look:04X}" w:firstRow="{headed:d}" w:lastRow="{total:d}"/>'
            "</w:tblPr><w:tblGrid>",
            *(f'<w:gridCol w:w="{width}"/>' for width in twips),
            "</w:tblGrid>",
        ]
        for index, row in enumerate(rows):
            left = len(rows) - 1 - index
            together = len(rows) <= _KEPT_TOGETHER or index < 2 or left < 2
            keep = _KEEP if together and (left or noted) else ""
            repeated = "<w:tblHeader/>" if headed and index == 0 else ""
            parts.append(f"<w:tr><w:trPr><w:cantSplit/>{repeated}</w:trPr>")
            parts += (
                f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/></w:tcPr>'
                f"{self.paragraph(text, CELL, keep + alignment)}</w:tc>"
                for text, width, alignment in zip(row, twips, alignments, strict=True)
            )
            parts.append("</w:tr>")
        return "".join(parts) + "</w:tbl>"

    def _figure(self, figure: Figure, width: int) -> Iterator[str]:
        picture = self._document.part.new_pic_inline(draw_png(figure, self._words), Twips(width))
        picture.docPr.set("descr", figure.title)
        picture.docPr.set("id", str(next(self.picture_ids)))
        yield self.paragraph(self._caption("figure") + figure.title, "caption")
        yield (
            f'<w:p><w:pPr><w:pStyle w:val="{self._styles[PICTURE]}"/>{_KEEP * bool(figure.note)}'
            f"</w:pPr><w:r><w:drawing>{tostring(picture, encoding=str)}</w:drawing></w:r></w:p>"
        )
        yield self.paragraph(figure.note, ASIDE) if figure.note else _SPACER

    def _caption(self, kind: str) -> str:
        if not self._numbers:
            return ""
        return self._words(f"caption.{kind}", number=next(self._numbers[kind]))


def _shared_out(table: Grid, texts: list[list[str]], letters: float, width: int) -> list[float]:
    """Each column gets the least it needs; what is left goes first to those that would wrap."""
    pairs = list(zip(table.columns, texts, strict=True))
    least = [least_width(column, cells) for column, cells in pairs]
    wanted = [
        max(0.0, 1.1 * max(len(column.heading) / 2, *map(len, cells)) + 2.5 - has)
        for (column, cells), has in zip(pairs, least, strict=True)
    ]
    granted = min(1.0, max(0.0, letters - sum(least)) / (sum(wanted) or 1))
    shares = [has + granted * more for has, more in zip(least, wanted, strict=True)]
    return [width * share / sum(shares) for share in shares]
