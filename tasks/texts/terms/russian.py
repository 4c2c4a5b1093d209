"""Own terms in a Russian text: each in the case of the word that it replaces.

A word's ending gives its case or narrows it down, and the word that governs it settles the rest.
Where the new term has another gender, the words that agree with it follow.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from tasks.texts.terms.nouns import FORMS, Form, Noun, declined, readings, with_capital_of

_USUAL = {"kr": "ремонт", "unit": "подразделение", "platoon": "взвод", "item": "изделие"}
_PLURAL_PLACE = re.compile(r"(\{\w+:)\|([^{}]*)\}")
_TOKEN = re.compile(
    r"`[^`]*`|\{[^{}]*\}|[Кк]апитальн\w+ ремонт\w*(?: \(КР\))?|\w+(?:[-.]\w+)*|\s+|.", re.DOTALL
)
_NUMBER = re.compile(r"\d+|\{(\w+):,.*\}|\{(count|done|need|all|items|share)\}")
_PREPOSITIONS = {
    word: cases.split()
    for words, cases in (
        ("без для до из из-за кроме около от после против среди у вместо вне выше ниже", "gent"),
        ("к по", "datv"),
        ("на", "accs loct"),
        ("в во", "loct accs"),
        ("за под через про", "accs ablt"),
        ("с со", "ablt gent"),
        ("между над перед", "ablt"),
        ("о об при", "loct"),
    )
    for word in words.split()
}
# КР is counted after these, and so is plural.
_COUNTING = frozenset(
    [
        "число",
        "количество",
        "объём",
        "журнал",
        "история",
        "доля",
        "список",
        "перечень",
        "сколько",
        "столько",
        "ожидаться",
    ]
)
_WITH_GENITIVE = frozenset({"нет", "ожидать", "ждать", "требовать", "хватать"})
# After these, "в КР" says where something goes, and not where it is.
_GOING = re.compile("вы[хйш]|у[хйш]|направ|отправ|сда|постав|поступ|попа")
_SKIPPED = frozenset(["«", "не", "уже", "теперь", "только", "лишь", "ещё", "также", "больше"])
_ATTRIBUTES, _PREDICATES = ("ADJF", "PRTF"), ("ADJS", "PRTS", "VERB")
_PRONOUNS = {
    "он": {"femn": "она", "neut": "оно"},
    "оно": {"masc": "он", "femn": "она"},
    "его": {"femn": "её"},
    **{word: {"femn": other} for word, other in (("ему", "ей"), ("него", "неё"), ("нём", "ней"))},
}


@dataclass
class _Token:
    text: str
    # The part of the template that it stands in: between the plural places, or in one.
    part: int
    new: str | None = None

    @property
    def word(self) -> str:
        return self.text.lower()

    @property
    def lemma(self) -> str:
        return readings(self.word)[0].normal_form if self.is_a() else self.word

    def is_a(self, *parts_of_speech: str) -> bool:
        """By its likeliest reading."""
        likeliest = readings(self.word)[:1] if self.text.isalpha() else ()
        return any(not parts_of_speech or each.tag.POS in parts_of_speech for each in likeliest)


_STOP = _Token(".", 0)


def reworded(template: str, own: Mapping[str, Sequence[str]]) -> str:
    """A text with plural places is reworded three times: as it reads for 1, for 2 and for 5."""
    nouns = {name: declined(tuple(forms)) for name, forms in own.items()}
    pieces = _PLURAL_PLACE.split(template)
    between, openings, choices = pieces[::3], pieces[1::3], pieces[2::3]
    versions = []
    for form in range(3 if choices else 1):
        parts = [between[0]]
        for choice, after in zip(choices, between[1:], strict=True):
            parts += [choice.split("|")[form], after]
        versions.append(_reworded_parts(parts, nouns))
    return "".join(
        f"{openings[at // 2]}|{'|'.join(each)}}}" if at % 2 else each[-1]
        for at, each in enumerate(zip(*versions, strict=True))
    )


def _reworded_parts(parts: Sequence[str], nouns: Mapping[str, Noun]) -> list[str]:
    tokens = [_Token(text, at) for at, part in enumerate(parts) for text in _TOKEN.findall(part)]
    words = [token for token in tokens if not token.text.isspace()]
    for at, token in enumerate(words):
        name, forms = _term(token.text)
        if name in nouns:
            _replace(words[:at][::-1], token, words[at + 1 :], name, forms, nouns[name])
    return [
        "".join(token.new or token.text for token in tokens if token.part == at)
        for at in range(len(parts))
    ]


@cache
def _term(text: str) -> tuple[str, list[Form]]:
    """Which term `text` is, if any, and the forms that it may be in."""
    if text == "КР":
        return "kr", list(FORMS)
    word = text.lower()
    if phrase := re.match(r"капитальн\w+ (\w+)", word):
        word = phrase[1]
    elif word.startswith(_USUAL["kr"]):
        return "", []
    for name, usual in _USUAL.items():
        if forms := [form for form, each in declined((usual,)).forms.items() if each == word]:
            return name, forms
    return "", []


def _replace(
    before: list[_Token], term: _Token, after: list[_Token], name: str, forms: list[Form], new: Noun
) -> None:
    """`before` runs backwards from the term."""
    gender = declined((_USUAL[name],)).gender
    attributes = []
    for token in before:
        if not (agreeing := [form for form in forms if _reading(token, form, gender)]):
            break
        forms = agreeing
        attributes.append(token)
    before = before[len(attributes) :]
    form = number, case = _governed(forms, before, after)
    word = new.forms[form]
    counter = before and len(forms) == len(FORMS) and _NUMBER.fullmatch(before[0].text)
    if counter and counter[1]:
        counted = (new.forms[each] for each in (FORMS[0], FORMS[1], ("plur", "gent")))
        word = f"{{{counter[1]}:|{'|'.join(counted)}}}"
    starts = not attributes and (not before or before[0].text in ".!?")
    term.new = with_capital_of("Аа"[not starts] if term.text == "КР" else term.text, word)
    if before and not attributes and before[0].word in ("в", "во"):
        preposition = "во" if re.match("[вф][^аеёиоуыэюя]", word) else "в"
        before[0].new = with_capital_of(before[0].text, preposition)
    if number == "sing" and new.gender != gender:
        for token in [*attributes, *_relative(after, gender)]:
            _agree(token, new.gender, form if token in attributes else None, gender)
        if case == "nomn":
            for token in _predicates(before, after, gender):
                _agree(token, new.gender, None, gender)
        for token in _pronouns(after, gender, case):
            token.new = with_capital_of(
                token.text, _PRONOUNS[token.word].get(new.gender, token.word)
            )


def _reading(token: _Token, form: Form, gender: str) -> Any:
    """`token` as an attribute of a noun in that form, if it can be one."""
    if not token.is_a() or re.fullmatch(
        "его|её|их|это|данны.|ожида.щ.+|котор.+|.*вши.+", token.word
    ):
        return None
    number, case = form
    for each in readings(token.word, *_ATTRIBUTES):
        tag = each.tag
        if (tag.number, tag.case) == (number, case) and tag.gender in (None, gender):
            return None if tag.animacy == "anim" else each
    return None


def _governed(forms: list[Form], before: list[_Token], after: list[_Token]) -> Form:
    """The one of `forms` that suits the words around the term."""
    before, after = (
        [t for t in side if t.word not in _SKIPPED] or [_STOP] for side in (before, after)
    )
    if before[0].word in (",", "и") and before[1:] and _is_in(before[1], "gent"):
        before = before[1:]
    cases, is_counted = _cases(before, after[0], len(forms) == len(FORMS))
    relative = after[1:2] if after[0].text == "," else []
    is_plural = is_counted or any(
        re.search("(ые|ых|ие|ся)$", t.word) for t in relative if t.is_a("ADJF", "PRTF")
    )
    suited = next(filter(None, ([f for f in forms if f[1] == case] for case in cases)), forms)
    return min(suited, key=lambda form: (form[0] == "plur") != is_plural)


def _cases(
    before: list[_Token], following: _Token, is_abbreviation: bool
) -> tuple[list[str], bool]:
    """The cases that the term may be in, the likeliest first, and whether it is counted."""
    governor = before[0]
    if governor.word in _PREPOSITIONS:
        goes = any(_GOING.match(token.word) for token in (*before[1:3], following))
        return ["accs"] * (goes and governor.word == "в") + _PREPOSITIONS[governor.word], False
    if governor.lemma in _COUNTING or _NUMBER.fullmatch(governor.text) or governor.is_a("NUMR"):
        return ["gent", "nomn"], True
    if following.word == "нет" or (following.lemma == "ожидать" and is_abbreviation):
        return ["gent"], False
    if following.is_a(*_PREDICATES) and governor.is_a("NOUN") and _is_aside(governor):
        return ["nomn"], False
    if governor.lemma in _WITH_GENITIVE or governor.is_a("NOUN") or governor.text == "КР":
        return ["gent"], False
    if is_abbreviation and governor.is_a("PRTS") and "neut" in readings(governor.word)[0].tag:
        return ["gent"], True  # as in "Выполнено КР"
    return ["accs" if _takes_object(governor) and not following.is_a("VERB") else "nomn"], False


def _is_in(token: _Token, case: str) -> bool:
    return token.is_a("NOUN") and readings(token.word)[0].tag.case == case


def _is_aside(noun: _Token) -> bool:
    """Whether the noun before a term only says when or for whom, as in "в этом году КР нужен"."""
    return _is_in(noun, "datv") or noun.word in ("году", "годах", "период", "периоде")


def _takes_object(token: _Token) -> bool:
    if token.word == "есть":
        return False
    return token.is_a("VERB", "INFN", "GRND", "PRTF") and "tran" in readings(token.word)[0].tag


def _clause(tokens: list[_Token]) -> Iterator[_Token]:
    for token in tokens:
        if token.text in ".,;:!?()—":
            return
        yield token


def _predicates(before: list[_Token], after: list[_Token], gender: str) -> Iterator[_Token]:
    """Those of the term's clause."""
    for token in (*_clause(before), *_clause(after)):
        if token.is_a() and any(gender in each.tag for each in readings(token.word, *_PREDICATES)):
            yield token


def _relative(after: list[_Token], gender: str) -> Iterator[_Token]:
    """As "которое" in "изделие, которое"."""
    if after[:1] and after[0].text == ",":
        for token in after[1:3]:
            if token.lemma == "который" or (token is after[1] and token.is_a("PRTF")):
                yield token


def _pronouns(after: list[_Token], gender: str, case: str) -> Iterator[_Token]:
    """Those that follow the term before any other noun that they could stand for."""
    for token in after:
        if token.text == "." and case != "nomn":
            return
        if token.word in _PRONOUNS:
            if token.word != {"masc": "оно", "neut": "он"}[gender]:
                yield token
        elif token.is_a("NOUN") and token.text != "КР":
            tag = readings(token.word)[0].tag
            if tag.number == "sing" and tag.gender != "femn":
                return


def _agree(token: _Token, gender: str, form: Form | None, old_gender: str) -> None:
    parts = readings(token.word, *_ATTRIBUTES, *_PREDICATES)
    fitting = (each for each in parts if old_gender in each.tag)
    reading = _reading(token, form, old_gender) if form else next(fitting, None)
    wanted = {gender, "inan"} if gender == "masc" and form and form[1] == "accs" else {gender}
    if reading and (changed := reading.inflect(wanted)):
        token.new = with_capital_of(token.text, changed.word)
