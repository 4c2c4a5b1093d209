"""A question about the user's files, with the evidence on which to answer it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from krplan.messages import Message, joined
from schemas.questions import question_text
from tasks.own_files.effects import RECENT_YEARS
from tasks.texts.blocks import Block, Grid, Heading
from tasks.texts.wording import Numeral


@dataclass(frozen=True)
class Option:
    """One answer, with the fleet that it gives while all other questions stay as they are."""

    value: str
    label: str
    # Of a column: what its cells are like.
    detail: str = ""
    held: int | None = None
    krs: int | None = None
    krs_a_year: float | None = None


@dataclass(frozen=True)
class Question:
    """`taken` is the reading until it is answered. Without one there can be no plan."""

    id: str
    taken: str | None
    options: Sequence[Option] = ()
    # What else may be typed in place of an option's value.
    typed: Literal["year", "number", "header"] | None = None
    # The rows that it is about, what they cost if they say, and a few of them.
    rows: int | None = None
    money: float | None = None
    samples: Sequence[str] = ()
    # Of a kind of work: its open and cancelled orders, which are not among `rows`.
    unfinished_rows: int = 0
    unfinished_money: float | None = None

    @property
    def text(self) -> Message:
        return question_text(self.id)

    @property
    def evidence(self) -> list[Message]:
        lines = []
        if self.rows and self.money is not None:
            each = self.money / self.rows
            lines.append(Message("asking.money", rows=self.rows, money=self.money, each=each))
        elif self.rows is not None:
            lines.append(Message("asking.rows", rows=self.rows))
        if self.unfinished_rows:
            key = "unfinished" if self.unfinished_money is None else "unfinished_money"
            money = {} if self.unfinished_money is None else {"money": self.unfinished_money}
            lines.append(Message(f"asking.{key}", rows=self.unfinished_rows, **money))
        if self.samples:
            lines.append(Message("asking.samples", samples=self.samples))
        return lines

    @property
    def blocks(self) -> list[Block]:
        lines = joined([*self.evidence, Message("asking.id", id=self.id)], "\n")
        return [Heading(self.text), lines, *([self._grid()] if self.options else [])]

    def _grid(self) -> Grid:
        names = ("number", "value", "meaning", "held", "krs", "krs_a_year", "taken")
        headings = [Message(f"asking.heading.{name}", years=RECENT_YEARS) for name in names]
        rows = (
            [
                number,
                each.value,
                each.detail or ("" if each.label == each.value else each.label),
                each.held,
                each.krs,
                None if each.krs_a_year is None else Numeral(f"{each.krs_a_year:.1f}"),
                "←" if each.value == self.taken else "",
            ]
            for number, each in enumerate(self.options, start=1)
        )
        return Grid.from_rows(headings, rows)
