"""How people head the columns of a lifetime table, and how they say that a life has ended."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from tasks.reading.headings.layouts import EXACT, OWN, Match
from tasks.reading.words import tidy


def _listed(text: str) -> list[str]:
    return [words.strip() for words in text.split(",")]


# These count the lives that ended at an age, where other headers mark one life.
FAILURES = _listed(
    """failures, deaths, number failed, number of failures, no of failures, no. of failures,
    n failed, n event, n.event, отказы, отказов, число отказов, количество отказов,
    кол во отказов"""
)
SUSPENSIONS = _listed(
    """suspensions, withdrawals, number censored, number suspended, number of suspensions,
    n censored, n censor, n.censor, приостановки, число приостановок, снято"""
)
# `censored` is `event` the other way round. A bare "cens" or "censor" is used both ways, and
# "start" and "end" mean both a watch and an interval, so none of those is here.
HEADERS = {
    "time": _listed(
        """time, times, t, age, duration, life, lifetime, life time, time to failure, ttf,
        failure time, survival time, exit, exit age, exit time, lower, lower bound, hours, days,
        months, years, cycles, miles, kilometers, kilometres, km, mileage, время, наработка,
        наработка до отказа, возраст, срок службы, продолжительность, пробег, нижняя граница"""
    ),
    "event": _listed(
        """event, events, event observed, observed, failed, failure, status, state, outcome,
        событие, отказ, отказал, статус, состояние, исход"""
    )
    + FAILURES,
    "censored": _listed(
        """censored, is censored, right censored, suspended, цензурировано, цензурирование"""
    )
    + SUSPENSIONS,
    "entry": _listed(
        """entry, entry age, entry time, age at entry, truncation, left truncation, вход,
        возраст входа, начало наблюдения, усечение"""
    ),
    "upper": _listed("upper, upper bound, upper time, time upper, верхняя граница"),
    "count": _listed(
        """count, counts, n, quantity, qty, frequency, freq, weight, weights, number of items,
        number of units, number in state, количество, кол во, частота"""
    ),
}
_COLUMNS = {spelling: name for name, spellings in HEADERS.items() for spelling in spellings}

_UNITS = {
    word: unit
    for unit, words in {
        "hours": "h, hr, hrs, hour, ч, час, часы, часов",
        "days": "d, day, дн, дни, дней, сут, сутки",
        "weeks": "wk, week, нед, недели",
        "months": "mo, month, мес, месяцы, месяцев",
        "years": "y, yr, yrs, year, г, год, года, годы, лет",
        "cycles": "cycle, циклы, циклов",
        "km": "kilometres, kilometers, км",
        "miles": "mi, mile",
    }.items()
    for word in (unit, *_listed(words))
}

_YES = _listed("1, true, t, yes, y, да, истина")
_NO = _listed("0, false, no, n, нет, ложь")
_ENDED = _listed(
    """failed, failure, fail, event, ended, observed, exact, interval, dead, died, отказ, отказал,
    отказала, отказало, событие"""
)
_RUNNING = _listed(
    """censored, right censored, right, running, still running, suspended, suspension, survived,
    working, in service, alive, s, c, цензурировано, цензурирован, цензура, приостановка,
    работает, исправен, исправна, исправно, в эксплуатации"""
)
# "Time (hours)", "Time [h]" and "Наработка, ч".
_UNIT = re.compile(r"\s*(?:\((.*)\)|\[(.*)\]|,(.*))\s*$", re.DOTALL)


def plain(text: str) -> str:
    """Without case or a full stop, and with single spaces. Signs are kept: −1 is not 1."""
    folded = unicodedata.normalize("NFKC", tidy(text)).casefold().replace("ё", "е")
    return " ".join(re.sub(r"_|(?<=\w)-", " ", folded).split()).rstrip(".")


def column_of(header: str) -> str | None:
    """The key of `HEADERS` that a header spells, with any unit after it left aside."""
    is_mass = name_of(header).startswith("weight") and unit_of(header)
    return None if is_mass else _COLUMNS.get(name_of(header))


def name_of(header: str) -> str:
    return plain(_UNIT.sub("", tidy(header))).rstrip("?:")


def spelled(header: str, covariates: Sequence[str] = ()) -> Match | None:
    """A column's own name wins over another spelling, and a covariate's over both."""
    for covariate in covariates:
        if plain(covariate) in (plain(header), plain(_UNIT.sub("", tidy(header)))):
            return Match(covariate, OWN if plain(covariate) == plain(header) else EXACT)
    name = column_of(header)
    return Match(name, OWN if plain(header) == name else EXACT) if name else None


def near_column(header: str) -> str | None:
    """The column whose own name the header may be a slip of."""
    return next(iter(get_close_matches(plain(header), HEADERS, n=1, cutoff=0.8)), None)


def unit_of(header: str) -> str:
    found = _UNIT.search(tidy(header))
    return plain("".join(found.groups(""))) if found else ""


def unit_in(text: str, alone: bool = False) -> str:
    """The unit of age that a header or a cell names, if any; or that it `alone` consists of."""
    words = re.findall(r"[^\W\d]+", plain(text))
    units = [_UNITS[word] for word in words if word in _UNITS]
    return units[-1] if units and not (alone and len(words) > 1) else ""


def event_codes(words: Iterable[str], yes_means_ended: bool) -> dict[str, bool]:
    """Whether the life ended, by `plain` word, for a column that holds `words`."""
    codes = dict.fromkeys(_YES, yes_means_ended) | dict.fromkeys(_NO, not yes_means_ended)
    codes |= dict.fromkeys(_ENDED, True) | dict.fromkeys(_RUNNING, False)
    # F is "false" beside T, and "failed" beside S or C. Alone it could be either.
    beside = {"t", "s", "c"}.intersection(words)
    if beside == {"t"}:
        codes["f"] = not yes_means_ended
    elif beside and "t" not in beside:
        codes["f"] = True
    return codes
