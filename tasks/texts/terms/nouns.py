"""Russian words by case, number and gender, from the dictionary of pymorphy."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

from pymorphy3 import MorphAnalyzer

CASES = ("nomn", "gent", "datv", "accs", "ablt", "loct")
# A number and a case, in the order in which a user lists a noun's forms.
Form = tuple[str, str]
FORMS: tuple[Form, ...] = tuple(product(("sing", "plur"), CASES))

_DECLINABLE = re.compile("[А-ЯЁа-яё][а-яё-]+")
_LEAST_LIKELY = 0.02


@dataclass(frozen=True)
class Noun:
    """A noun or a phrase around one."""

    forms: dict[Form, str]
    gender: str


@cache
def _analyzer() -> MorphAnalyzer:
    return MorphAnalyzer()


@cache
def readings(word: str, *parts_of_speech: str) -> tuple[Any, ...]:
    """The ways to read `word`, the likeliest first: all, or those as `parts_of_speech`."""
    found = _analyzer().parse(word)
    likely = [each for each in found if each.score >= _LEAST_LIKELY]
    parts = {each.tag.POS for each in likely}.intersection(parts_of_speech)
    return tuple(each for each in found if each.tag.POS in parts) if parts_of_speech else (*likely,)


@cache
def declined(typed: tuple[str, ...]) -> Noun:
    """From a dictionary form, such as "автобусный парк", or from all twelve forms."""
    words = typed[0].split()
    head = _head(words)
    gender = head[-1].tag.gender if head else None
    if len(typed) == len(FORMS):
        return Noun(dict(zip(FORMS, typed, strict=True)), gender or "masc")
    forms = {
        form: " ".join([*_inflected(head, words, form), *words[len(head) :]]) for form in FORMS
    }
    return Noun(forms, gender or "masc")


def _head(words: Sequence[str]) -> list[Any]:
    """The words that decline: the first noun, and the adjectives before it."""
    head = []
    for at, word in enumerate(words):
        if not _DECLINABLE.fullmatch(word):
            break
        adjectives, nouns = (
            [each for each in readings(word, *parts) if each.tag.case == "nomn"]
            for parts in (("ADJF", "PRTF"), ("NOUN",))
        )
        if adjectives and at + 1 < len(words):
            head.append(adjectives[0])
        elif nouns:
            return [*head, nouns[0]]
        else:
            break
    return []


def _inflected(head: Sequence[Any], typed: Sequence[str], form: Form) -> list[str]:
    if not head:
        return []
    noun = head[-1].tag
    number, case = form
    # Such an accusative repeats another case, and so do the adjectives.
    if case == "accs" and (number == "plur" or noun.gender == "masc"):
        case = "gent" if noun.animacy == "anim" else "nomn"
    words = [(each.inflect({number, case}) or each).word for each in head]
    return [with_capital_of(was, word) for was, word in zip(typed, words, strict=False)]


def with_capital_of(model: str, word: str) -> str:
    return word[0].upper() + word[1:] if model[0].isupper() else word
