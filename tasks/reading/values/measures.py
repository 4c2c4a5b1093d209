"""The multiplier and the unit of measure that a header gives its figures."""

import re
from functools import cache, lru_cache
from itertools import takewhile

from tasks.reading.words import data, header_key, tidy, words_of

_TAIL = re.compile(r"[,(\[]([^,(\[]*)$")
_YEAR = re.compile(r"(?:19|20)\d\d")
_LONGEST_ABBREVIATION = 4


def spelled_out(text: str) -> str:
    """With "thousand" for "т.р.", "kUSD" or "x1000", and likewise for larger multipliers."""
    text = tidy(text).replace("_", " ")
    for word, shorthand in _patterns("shorthand").items():
        text = shorthand.sub(word, text)
    return text


@lru_cache(maxsize=1000)
def money_scale(label: str) -> int:
    """1000 for "Стоимость КР, тыс. руб."."""
    words = words_of(spelled_out(label))
    # "К" is also a preposition, so a lone letter counts only where nothing but units follows.
    tails = (words_of(part) for part in re.split(r"[,()\[\]/]", spelled_out(label)))
    last = [word for tail in tails for word in takewhile(unit_words().__contains__, tail[::-1])]
    counted = [*last, *(word for word in words if len(word) > 1)]
    return max((scales().get(word, 1) for word in counted), default=1)


@lru_cache(maxsize=1000)
def meter_scale(label: str) -> int:
    """1000 for "Пробег, тыс. км". Beside a meter, "m" is no million."""
    return 1000 if money_scale(without_meter_unit(label)) == 1000 else 1


def without_meter_unit(text: str) -> str:
    """ "1200" for "1200 km", and "Odometer" for "Odometer (km)"."""
    return _meter_unit().sub("", tidy(text))


def meter_unit_in(text: str) -> str | None:
    """The name, under [meter_units] in data/columns.toml, of the unit that ends the text."""
    found = _meter_unit().search(tidy(text))
    return _meter_units()[found["unit"].lower()] if found else None


@cache
def _meter_units() -> dict[str, str]:
    units = data("columns")["meter_units"]
    return {word: unit for unit, words in units.items() for word in words}


@cache
def _meter_unit() -> re.Pattern[str]:
    units = "|".join(map(re.escape, _meter_units()))
    return re.compile(rf"[ ,(\[]*(?<![^\W\d])(?P<unit>{units})[.)\]]*$", re.IGNORECASE)


def measures_in(label: str) -> list[str]:
    """The names, under [measure] in data/columns.toml, of those that the header has."""
    text = tidy(label).replace("_", " ")
    return [name for name, measure in _patterns("measure").items() if measure.search(text)]


def unknown_measure(label: str) -> str | None:
    """What follows the header's last comma or bracket, if it has an unknown abbreviation."""
    tail = _TAIL.search(tidy(label))
    if not tail or measures_in(tail[1]):
        return None
    known = unit_words().union(map(header_key, data("columns")["plain_words"]))
    unknown = (word for word in words_of(spelled_out(tail[1])) if word not in known)
    if any(len(word) <= _LONGEST_ABBREVIATION and not _YEAR.match(word) for word in unknown):
        return tail[1].strip(" )]")
    return None


@cache
def unit_words() -> frozenset[str]:
    return frozenset(map(header_key, data("columns")["units"])).union(
        scales(), filter(None, map(header_key, data("values")["currency"]))
    )


@cache
def scales() -> dict[str, int]:
    listed = data("columns")["scales"]
    return {header_key(word): int(scale) for scale, words in listed.items() for word in words}


@cache
def _patterns(table: str) -> dict[str, re.Pattern[str]]:
    return {
        name: re.compile(rf"(?<!\w)(?:{source})(?!\w)", re.IGNORECASE)
        for name, source in data("columns")[table].items()
    }
