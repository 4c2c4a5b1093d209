"""What is written beside a figure: a multiplier, a currency, a period or a meter's unit."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

from tasks.reading.values.measures import meter_unit_in, scales, spelled_out
from tasks.reading.words import data, header_key, name_key, tidy, value_words

_SIGNS = "$€£₽₴₸₹¥"
_TOKEN = re.compile(rf"(?:\b(?:us|ca?|au?|nz|r))?\$|[{_SIGNS}]|м/ч|[^\s.{_SIGNS}]+", re.IGNORECASE)


@dataclass(frozen=True)
class Unit:
    """`kind` is "money", "period", "meter" or "count", or None where only a multiplier is written.

    `names` has more than one where a sign, such as $, fits several currencies.
    """

    kind: str | None = None
    names: tuple[str, ...] = ()
    scale: int = 1


@lru_cache(maxsize=1000)
def unit_of(words: str) -> Unit | None:
    """None if they are not all understood, or do not agree.

    >>> unit_of("млн €")
    Unit(kind='money', names=('EUR',), scale=1000000)
    """
    unit = Unit()
    # "kEUR" is spelled out as "thousand", which would lose the currency.
    parted = re.sub(r"(?i)\b(k|m|bn)(?=rub|usd|eur|gbp)|\b(т)(?=[./ ] ?р)", _multiplier, words)
    for token in _TOKEN.findall(parted):
        scale = scales().get(header_key(spelled_out(token)))
        named = _named(token)
        if named and (unit.kind is None or (unit.kind == named.kind == "money")):
            names = tuple(each for each in named.names if each in (unit.names or named.names))
            if named.names and not names:
                return None
            unit = Unit(named.kind, names, unit.scale)
        elif scale and unit.scale == 1:
            unit = Unit(unit.kind, unit.names, scale)
        else:
            return None
    return unit


def _multiplier(found: re.Match[str]) -> str:
    return f"{found[1]} " if found[1] else "тыс "


def _named(token: str) -> Unit | None:
    key = name_key(token)
    for kind, table in (("money", "currency"), ("period", "period")):
        if names := _names(table).get(key):
            return Unit(kind, names)
    if meter := meter_unit_in(token):
        return Unit("meter", (meter,)) if token[0].isalpha() else None
    return Unit("count") if key in value_words("counts") else None


@cache
def _names(table: str) -> dict[str, tuple[str, ...]]:
    found: dict[str, tuple[str, ...]] = {}
    for name, words in data("values")[table].items():
        for key in dict.fromkeys(map(name_key, (name, *words))):
            found[key] = (*found.get(key, ()), name)
    return found


def currencies_in(text: str) -> tuple[str, ...]:
    """The codes that fit the currency in a cell, a header or a setting; the likeliest first.

    >>> currencies_in("Cost, kEUR"), currencies_in("US$1,500")
    (('EUR',), ('USD',))
    """
    found = [
        unit.names
        for words in re.split(r"[\d\s,()\[\]_/]+", tidy(text))
        if (unit := unit_of(words)) and unit.kind == "money"
    ]
    return min(found, key=len, default=())


def currency_in(text: str) -> str | None:
    return next(iter(currencies_in(text)), None)
