"""What an answer or a document is made of, whatever shows it.

The terminal, the page, the application, Word and Excel each render these blocks. Any text in one
may be a `Message`, which `in_language` words.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from krplan.messages import Message
from tasks.texts.wording import BLANK, NO_BREAK, Kind, Numeral, Wording, figure

Mark = Literal["line", "dashes", "step", "bar", "dots", "line_dots"]

# Text claims the width of its longest word, within these bounds, and wraps beyond it.
_TEXT_WIDTHS = (11, 22)


@dataclass(frozen=True)
class Heading:
    text: str
    level: Literal[1, 2] = 2


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Literal["plain", "lead", "aside", "alert"] = "plain"


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Facts:
    """Labels with their values."""

    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class GridColumn:
    """A column of a `Grid`. None is a blank. With `upto`, each cell is a range."""

    heading: str
    kind: Kind
    values: Sequence[Any]
    upto: Sequence[Any] | None = None
    name: str = ""

    def texts(self, words: Wording) -> list[str]:
        def interval(low: Any, high: Any) -> str:
            if high is None:
                return BLANK
            if self.kind == "money":
                return words.rough_range(low, high)
            return f"{words.cell(low, self.kind)}–{words.cell(high, self.kind)}"

        if self.upto is None:
            return [words.cell(value, self.kind) for value in self.values]
        return [interval(*ends) for ends in zip(self.values, self.upto, strict=True)]

    def take(self, rows: Sequence[int]) -> "GridColumn":
        upto = None if self.upto is None else [self.upto[row] for row in rows]
        return replace(self, values=[self.values[row] for row in rows], upto=upto)


@dataclass(frozen=True)
class Grid:
    """A table to show. The first `keys` columns name a row. With `total`, the last is a sum."""

    title: str
    columns: Sequence[GridColumn]
    keys: int = 1
    total: bool = False
    note: str = ""
    # Whether the page draws the last column as bars too.
    bars: bool = False
    # The table that this one is the head of. A page that is narrowed looks there for its rows.
    uncut: "Grid | None" = None

    @classmethod
    def from_rows(
        cls, headings: Sequence[str], rows: Iterable[Sequence[object]], title: str = ""
    ) -> "Grid":
        """Values are shown as they are stored. A column that is blank throughout is left out."""
        columns = []
        for heading, *values in zip(headings, *rows, strict=True):
            filled = [value for value in values if value is not None and value != ""]
            if any(isinstance(value, str) and not isinstance(value, Numeral) for value in filled):
                cells = [value if isinstance(value, str) else figure(value) for value in values]
                columns.append(GridColumn(heading, "text", cells))
            elif filled or not values:
                columns.append(GridColumn(heading, "stored", values))
        return cls(title, columns)

    @classmethod
    def of(cls, rows: Iterable[Mapping[str, object]], columns: Mapping[str, str]) -> "Grid":
        """`columns` gives, for each heading, the key of its value in a row."""
        cells = ([row[key] for key in columns.values()] for row in rows)
        return cls.from_rows(list(columns), cells)

    @property
    def length(self) -> int:
        """The number of rows, not counting the total."""
        return len(self.columns[0].values) - self.total if self.columns else 0

    def is_label(self, at: int) -> bool:
        """Whether that column stands on the left; figures stand on the right."""
        return at < self.keys or self.columns[at].kind == "text"

    def take(self, rows: Sequence[int]) -> "Grid":
        """Those rows, and the total of the whole table."""
        kept = [*rows, self.length] if self.total else rows
        return replace(self, columns=[column.take(kept) for column in self.columns])

    def head(self, limit: int, words: Wording) -> "Grid":
        if self.length <= limit:
            return self
        cut = words(
            "cut_with_total" if self.total else "cut",
            shown=words.number(limit),
            all=words.number(self.length),
        )
        return replace(self.take(range(limit)), note=f"{self.note} {cut}".strip(), uncut=self)

    def parts(self, width: float, words: Wording) -> Iterator["Grid"]:
        """Tables of at most `width` characters that share the columns out and repeat the keys."""
        widths = [least_width(column, column.texts(words)) for column in self.columns]
        room = width - sum(widths[: self.keys])
        others = list(zip(self.columns[self.keys :], widths[self.keys :], strict=True))
        groups = _packed(others, room)
        # Narrow the parts while that adds none, so that no column is left alone in the last.
        while room > 1 and len(groups) > 1 and len(_packed(others, room - 1)) == len(groups):
            room -= 1
            groups = _packed(others, room)
        for index, group in enumerate(groups):
            last = index == len(groups) - 1
            yield replace(
                self,
                title=words("continued", title=self.title) if index else self.title,
                columns=[*self.columns[: self.keys], *group],
                note=self.note if last else "",
                bars=self.bars and last,
            )


def _packed(columns: Sequence[tuple[GridColumn, float]], room: float) -> list[list[GridColumn]]:
    groups: list[list[GridColumn]] = [[]]
    used = 0.0
    for column, needed in columns:
        if groups[-1] and used + needed > room:
            groups.append([])
            used = 0
        groups[-1].append(column)
        used += needed
    return groups


def least_width(column: GridColumn, texts: Sequence[str]) -> float:
    """The characters that a column needs, margins included, so that no number is broken."""
    if column.kind == "text":
        least, most = _TEXT_WIDTHS
        word = max((len(word) for cell in texts for word in cell.split(" ")), default=0)
        longest = 1.1 * min(max(map(len, texts), default=0), max(least, word), most)
    else:
        longest = max(map(_digit_widths, texts), default=0)
    return max(longest, 1.12 * max(map(len, column.heading.split(" ")))) + 2.5


def _digit_widths(number: str) -> float:
    narrow = sum(number.count(mark) for mark in f",.{NO_BREAK}")
    return len(number) - narrow / 2 + number.count("%")


@dataclass(frozen=True)
class Series:
    """`low` and `high` are whiskers on bars. NaN leaves a gap."""

    label: str
    x: Sequence[float]
    y: Sequence[float]
    colour: str
    mark: Mark = "line"
    low: Sequence[float] | None = None
    high: Sequence[float] | None = None
    # A short text drawn on the plot beside the last point, in place of a legend entry.
    tag: str = ""
    # Whether each bar has its value written on it.
    valued: bool = False


@dataclass(frozen=True)
class Figure:
    """A chart. `categories` name the positions 0, 1, … of the x axis."""

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    categories: Sequence[str] = ()
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    note: str = ""


# A text alone is a plain paragraph.
Block = str | Heading | Paragraph | Bullets | Facts | Grid | Figure


def capped(grid: Grid, most: int) -> list[Block]:
    """The first `most` rows, and a line that counts the others."""
    rest = grid.length - most
    return [grid] if rest <= 0 else [grid.take(range(most)), Message("grid.more", rest=rest)]


def in_language(block: Block, words: Wording) -> Block:
    """The block with its messages worded. A grid's cells are worded as they are shown."""
    say = words.say
    match block:
        case str():
            return Paragraph(say(block))
        case Heading(text) | Paragraph(text):
            return replace(block, text=say(text))
        case Bullets(items):
            return Bullets([say(item) for item in items])
        case Facts(pairs):
            return Facts([(say(label), say(value)) for label, value in pairs])
        case Grid():
            columns = [replace(each, heading=say(each.heading)) for each in block.columns]
            return replace(block, title=say(block.title), columns=columns, note=say(block.note))
        case Figure():
            return replace(
                block,
                title=say(block.title),
                x_label=say(block.x_label),
                y_label=say(block.y_label),
                series=[replace(each, label=say(each.label)) for each in block.series],
                categories=[say(each) for each in block.categories],
                note=say(block.note),
            )


def shown(blocks: Iterable[Block], words: Wording) -> list[Block]:
    """The blocks that have something to show, worded."""
    return [in_language(block, words) for block in blocks if has_content(block)]


def has_content(block: Block) -> bool:
    match block:
        case Grid():
            return block.length > 0
        case Facts(pairs):
            return len(pairs) > 0
        case Figure():
            return any(series.x for series in block.series)
    return True
