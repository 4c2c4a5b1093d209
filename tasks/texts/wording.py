"""Texts, numbers and dates as a reader of one language expects them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cached_property
from html import escape
from math import floor, isinf, log10
from typing import TYPE_CHECKING, Any, Literal, Self

from krplan.messages import Message, Rewording, fill, worded
from krplan.money import from_cents
from schemas.vocabulary import Language
from tasks.texts import catalogue
from tasks.texts.terms import Terms

if TYPE_CHECKING:
    from schemas.settings import Settings

# `count` has one decimal, `measure` two and `real` as many as it needs. `share` and
# `probability` are fractions of one, and `money` is whole cents. `stored` is as `figure` has it.
Kind = Literal[
    "text", "year", "whole", "count", "measure", "real", "share", "probability", "money", "stored"
]

BLANK = "—"
NO_BREAK = "\u00a0"

_MARKS = {"en": {ord("-"): "−"}, "ru": {ord("-"): "−", ord(","): NO_BREAK, ord("."): ","}}
_MAGNITUDES = ((10**12, "trillion"), (10**9, "billion"), (10**6, "million"))
_ROUNDING = Context(prec=400, rounding=ROUND_HALF_UP)
_PLACES = {"whole": 0, "count": 1, "measure": 2}
_UNSHOWABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_CONTROL_PICTURES = 0x2400
_MARK_IN_NUMBER = re.compile(r"(?<=\d)[,.](?=\d)")


class Numeral(Message):
    """Numbers that are already written in English. In a table they line up on the right."""

    def __new__(cls, written: object, /) -> Self:
        return super().__new__(cls, "grid.numeral", written=written)

    def __reduce__(self) -> tuple[Any, ...]:
        return Numeral, (self.values["written"],)

    def worded(self, language: Language, *, in_app: bool = False, terms: Rewording = None) -> str:
        written = super().worded(language, in_app=in_app, terms=terms)
        return _MARK_IN_NUMBER.sub(lambda mark: mark[0].translate(_MARKS[language]), written)


def figure(value: object) -> Numeral:
    """Money has two places, and other fractions up to six. Whole numbers may be years."""
    if isinstance(value, Decimal):
        return Numeral(f"{value:,.2f}")
    if isinstance(value, float):
        return Numeral(f"{value:.6f}".rstrip("0").rstrip("."))
    return Numeral("" if value is None else str(value))


def printable(typed: str) -> str:
    """`typed`, with a visible sign for each character that a document cannot hold."""
    if typed.isprintable():
        return typed
    return _UNSHOWABLE.sub(_sign, typed.replace("\r\n", "\n"))


def safe(typed: str) -> str:
    """`typed` as the text of HTML or XML."""
    return escape(printable(typed))


def _sign(found: re.Match[str]) -> str:
    return chr(_CONTROL_PICTURES + ord(found[0])) if found[0] < " " else "\ufffd"


def shortened(typed: str, length: int) -> str:
    return typed if len(typed) <= length else typed[: length - 1] + "…"


@dataclass(frozen=True)
class Wording:
    language: Language
    currency_code: str = ""
    # Whether a remedy names a screen of the application, and not a command.
    in_app: bool = False
    # Whether a text under `doc.approved` takes the place of its namesake, which says "proposed".
    approved: bool = False
    terms: Terms | None = None

    @classmethod
    def of(cls, settings: "Settings", *, in_app: bool = False, approved: bool = False) -> Self:
        terms = Terms.of(settings.language, settings.words.model_dump())
        return cls(settings.language, settings.prices.currency, in_app, approved, terms)

    def __call__(self, key: str, /, **values: object) -> str:
        """One of the documents' own texts."""
        if self.approved and f"doc.approved.{key}" in catalogue():
            key = f"approved.{key}"
        values = {"currency": self.currency, **values}
        return self._one_full_stop(fill(f"doc.{key}", self.language, values, terms=self.terms))

    def _one_full_stop(self, text: str) -> str:
        """At the end of a sentence, "руб." needs no second full stop."""
        return (
            text.replace(f"{self.currency}.", self.currency) if self.currency[-1:] == "." else text
        )

    def say(self, said: object) -> str:
        """A message in this language, and any other text as it is."""
        text = worded(said, self.language, in_app=self.in_app, terms=self.terms)
        return self._one_full_stop(text) if isinstance(said, Message) else text

    def label(self, key: str, fallback: str) -> str:
        """Any text of the catalogue, or `fallback` for a name that a user chose."""
        return fill(key, self.language, {}, terms=self.terms) if key in catalogue() else fallback

    def name(self, group: str, name: str) -> str:
        return self.label(f"{group}.{name}", name)

    @cached_property
    def currency(self) -> str:
        return self.label(f"doc.currency.{self.currency_code}", self.currency_code)

    def number(self, value: float | Decimal, places: int = 0) -> str:
        if isinf(value):
            return "∞" if value > 0 else "−∞"
        rounded = _ROUNDING.quantize(Decimal(str(value)), Decimal(1).scaleb(-places))
        return f"{rounded:z,f}".translate(_MARKS[self.language])

    def real(self, value: float, digits: int = 4) -> str:
        """At least `digits` significant digits, without trailing zeros."""
        if value == 0 or isinf(value):
            return self.number(value)
        if abs(value) < 1e-6:
            return f"{value:.1e}".translate(_MARKS[self.language])
        places = max(0, digits - 1 - floor(log10(abs(value))))
        while places and round(value, places - 1) == round(value, places):
            places -= 1
        return self.number(value, places)

    def rough(self, value: float, digits: int = 3) -> str:
        """For headlines and axes: 12.3 million."""
        return self._rough([value], digits)

    def rough_range(self, low_cents: int, high_cents: int) -> str:
        """An interval of money, whose last digits would mean nothing: 552–702 million."""
        width = max(high_cents - low_cents, 1) / max(high_cents, 1)
        digits = 3 if width > 0.05 or low_cents == high_cents else 4
        return self._rough([low_cents / 100, high_cents / 100], digits)

    def _rough(self, values: list[float], digits: int) -> str:
        for size, name in _MAGNITUDES:
            if size <= abs(values[-1]) < float("inf"):
                numbers = "–".join(self.real(value / size, digits) for value in values)
                return self(f"magnitude.{name}", number=numbers)
        return "–".join(self.real(value, digits) for value in values)

    def percent(self, share: float, places: int = 0) -> str:
        return self("percent", number=self.number(Decimal(str(share)) * 100, places))

    def probability(self, share: float) -> str:
        """Simulations cannot show that something is certain, or impossible."""
        if share > 0.99:
            return f">{NO_BREAK}{self.percent(0.99)}"
        return f"<{NO_BREAK}{self.percent(0.01)}" if share < 0.01 else self.percent(share)

    def money(self, cents: int) -> str:
        return self.number(from_cents(cents), 2)

    def amount(self, cents: int) -> str:
        return f"{self.money(cents)}{NO_BREAK}{self.currency}"

    def rough_amount(self, cents: int) -> str:
        return f"{self.rough(cents / 100)}{NO_BREAK}{self.currency}"

    def moment(self, when: datetime) -> str:
        return when.strftime(self("moment")).strip()

    def span(self, first: int, last: int) -> str:
        return str(first) if first == last else f"{first}–{last}"

    def period(self, first: int, last: int) -> str:
        """The years as they stand in a sentence."""
        return self("one_year" if first == last else "years", span=self.span(first, last))

    def years(self, years: Iterable[int]) -> str:
        """Years that need not follow each other, as they stand in a sentence."""
        listed = sorted(set(years))
        if listed[-1] - listed[0] == len(listed) - 1:
            return self.period(listed[0], listed[-1])
        return self("years", span=", ".join(map(str, listed)))

    def cell(self, value: Any, kind: Kind) -> str:
        if value is None:
            return "" if kind in ("text", "stored") else BLANK
        if isinstance(value, str) or kind == "text":
            return self.say(value)
        match kind:
            case "stored":
                return self.say(figure(value))
            case "year":
                return str(int(value))
            case "money":
                return self.money(value)
            case "share":
                return self.percent(value, 1)
            case "probability":
                return self.probability(value)
            case "real":
                return self.real(value)
            case _:
                return self.number(value, _PLACES[kind])
