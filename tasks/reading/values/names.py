"""Ids, and names that must be among known ones."""

import re
from collections.abc import Iterable, Mapping
from difflib import SequenceMatcher, get_close_matches

from krplan.messages import Message
from schemas.settings import Settings
from tasks.grouping import grouped
from tasks.reading.faults import InputError
from tasks.reading.values.cells import cell_text, is_blank, is_dash, is_not_given
from tasks.reading.values.dates import MONTH
from tasks.reading.words import data, name_key, quoted, value_words, words_of

_DAY = "(?:0?[1-9]|[12][0-9]|3[01])"
# These two are also given to Arrow, so they keep to the syntax that both understand.
DAMAGED_ID = (
    r"^(?:[0-9]+(?:[.,][0-9]+)?e\+[0-9]+|[0-9][.,][0-9]+e-?[0-9]+"
    rf"|(?:19|20)[0-9][0-9]-(?:0[1-9]|1[0-2])-[0-3][0-9](?: [0-9:]+)?"
    rf"|{_DAY}[./]{_DAY}[./](?:19|20)[0-9][0-9]|{_DAY}[.-]{MONTH}|{MONTH}[.-][0-9][0-9])$"
)
# An id that `parse_id` returns as it is.
PLAIN_ID = r"^(?:[0-9A-Za-zА-Яа-я]+[-/_ ])*[0-9A-Za-zА-Яа-я]*[0-9][A-Za-zА-Яа-я]*$"

_DAMAGED_ID = re.compile(DAMAGED_ID, re.IGNORECASE)
_FLOAT = re.compile(r"([0-9]+)[.,]00?")
_MOST_LISTED = 8
_NEGATION = re.compile(r"\b(?:не|бе[зс]|вне|no[nt]?|un|de|out|ex|in(?=act|op))", re.IGNORECASE)
_SAME_WORD = 0.75


def parse_id(cell: str) -> str | None:
    """Leading zeros count. The ".0" that a program gave a whole number does not."""
    text = cell_text(cell)
    if is_dash(text) or name_key(text) in value_words("no_id"):
        return None
    whole = _FLOAT.fullmatch(text)
    return whole[1] if whole else text


def parse_label(cell: str) -> str | None:
    """An optional name, such as a platoon's."""
    return None if is_blank(cell) else parse_id(cell)


def id_damage(text: str) -> InputError | None:
    if not _DAMAGED_ID.match(text):
        return None
    return InputError(
        "damaged_id",
        Message("reading.cell.damaged_id", text=quoted(text)),
    )


class Known:
    """Names that a cell may spell in any case, and with look-alike letters."""

    def __init__(self, rule: str, kind: str, remedy: str, spellings: Mapping[str, str]) -> None:
        self._rule, self._kind, self._remedy = rule, kind, remedy
        self._spellings = spellings
        self._by_key = grouped(spellings, name_key)

    def parse(self, cell: str) -> str | None:
        text = cell_text(cell)
        for form in (text, parse_id(cell) or text):
            if form in self._spellings:
                return self._spellings[form]
            names = {self._spellings[each] for each in self._by_key.get(name_key(form), ())}
            if len(names) == 1:
                return names.pop()
        if is_not_given(text):
            return None
        raise InputError(self._rule, self._refusal(text))

    def _refusal(self, text: str) -> Message:
        said = {"text": quoted(text), "kind": self._kind, "remedy": self._remedy}
        names = sorted(set(self._spellings.values()))
        if not names:
            return Message("reading.name.unknown", **said)
        few = len(names) <= _MOST_LISTED
        nearest = get_close_matches(name_key(text), self._by_key, n=1, cutoff=0.6 if few else 0)
        if nearest and self._may_be_meant(text, self._by_key[nearest[0]][0]):
            meant = [quoted(each) for each in self._by_key[nearest[0]][:2]]
            return Message("reading.name.misspelt", meant=meant, **said)
        return Message("reading.name.not_among", names=names, **said)

    def _may_be_meant(self, text: str, spelling: str) -> bool:
        """Whether to suggest it: "inactive" is spelt much like "active", and is no slip for it."""
        if self._rule == "unknown_type":
            return True
        if _negations(text) != _negations(spelling):
            return False
        typed, known = words_of(text), words_of(spelling)
        if self._rule != "unknown_status":
            return True
        return len(typed) == len(known) and all(
            SequenceMatcher(None, one, other).ratio() >= _SAME_WORD
            for one, other in zip(typed, known, strict=True)
        )


def _negations(text: str) -> int:
    return len(_NEGATION.findall(text))


def known_types(names: Iterable[str]) -> Known:
    remedy = Message("reading.name.add_type")
    return Known(
        "unknown_type", Message("reading.name.type"), remedy, {name: name for name in names}
    )


def known_statuses(settings: Settings) -> Known:
    built_in = data("values")["status"]
    words = [
        (word, status) for status in built_in for each in built_in[status].values() for word in each
    ]
    words += [(status, status) for status in built_in]
    words += [(word, "in_service") for word in settings.unknown_statuses]
    words += [(word, status) for status, own in settings.statuses.items() for word in own]
    # A project's own word overrides a built-in one that is spelled alike.
    spellings = dict({name_key(word): (word, status) for word, status in words}.values())
    remedy = Message("reading.name.add_word", section="statuses")
    return Known("unknown_status", Message("reading.name.status"), remedy, spellings)


def known_coefficients(column: str, settings: Settings) -> Known:
    rule, kind = {
        "usage_group": ("unknown_group", Message("reading.name.usage_group")),
        "climate": ("unknown_climate", Message("reading.name.climate")),
    }[column]
    remedy = Message("reading.name.add_coefficient", column=column)
    return Known(
        rule, kind, remedy, {name: name for name in getattr(settings.coefficients, column)}
    )
