"""What the words in a column of statuses or of work mean: known, answered, or for now assumed."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import chain

import numpy as np

from krplan.arrays import Bools
from schemas.questions import UNKNOWN, WORD_SETTINGS
from schemas.reference import REFERENCE_TABLES
from schemas.settings import Settings
from tasks.own_files.answers import Answers
from tasks.own_files.cells import Texts
from tasks.own_files.hints import guessed, suggests
from tasks.own_files.tables import LOG, REGISTER, FoundTable
from tasks.reading.values.cells import is_blank, is_ditto
from tasks.reading.words import data, name_key

# The meaning of a word, given its kind.
Meaning = Callable[[str, str], str]

SKIP = "skip"
MEANINGS = {
    "status": ("in_service", "awaiting_kr", "in_kr", "written_off", "on_order", SKIP),
    "event": ("kr", "other", "written_off", "failed"),
    "work_status": ("done", "open", "cancelled"),
}
# No item is dropped from the plan, and no KR starts a new life, on a word that nobody knows.
_CAUTIOUS = {"status": UNKNOWN, "event": "other", "work_status": "open"}
# Past so many kinds of work in a log, the rarer ones make one question.
_MOST_ASKED = 20


@dataclass(frozen=True)
class Word:
    kind: str
    text: str
    meaning: str
    # "known" to the reader, "answered", "asked" about, or among the "rest" of a log's many words.
    standing: str
    # Of the first table that has it.
    subject: str


def words_of(tables: Sequence[FoundTable], settings: Settings, answers: Answers) -> Iterator[Word]:
    for kind, meanings in MEANINGS.items():
        having = [each for each in tables if each.kind in (REGISTER, LOG) and kind in each.taken]
        unknown = [
            word for word in words_in(having, kind) if not known_meaning(kind, word, settings)
        ]
        likeliest = sorted(unknown, key=lambda w: (not guessed(kind, w), not suggests(kind, w)))
        rest = set(likeliest[_MOST_ASKED:] if kind == "event" else ())
        subject = having[0].subject if having else ""
        of_rest = answers.among(("kr", "other"), "other_events", subject) if rest else None
        for word in words_in(having, kind):
            if answer := answers.among(dict.fromkeys([*meanings, _CAUTIOUS[kind]]), kind, word):
                # To confirm that a status is unknown is to keep its items in the plan.
                meaning = "in_service" if answer == UNKNOWN else answer
                yield Word(kind, word, meaning, "answered", subject)
            elif known := known_meaning(kind, word, settings):
                yield Word(kind, word, known, "known", subject)
            elif word in rest:
                yield Word(
                    kind, word, of_rest or "other", "answered" if of_rest else "rest", subject
                )
            else:
                yield Word(kind, word, assumed_meaning(kind, word), "asked", subject)


def known_meaning(kind: str, word: str, settings: Settings) -> str | None:
    """By a whole spelling of the reader's or of the project's."""
    key = name_key(word)
    if kind == "status" and word in settings.unknown_statuses:
        return "in_service"
    lists = getattr(settings, WORD_SETTINGS[kind]).items()
    own = (name for name, words in lists if key in _keys(tuple(words)))
    return next(own, None) or _built_in(kind).get(key)


@lru_cache(maxsize=32)
def _keys(words: tuple[str, ...]) -> frozenset[str]:
    return frozenset(map(name_key, words))


@cache
def _built_in(kind: str) -> dict[str, str]:
    if kind == "status":
        lists = {name: chain(*each.values()) for name, each in data("values")["status"].items()}
    else:
        lists = {
            name: chain(each) for name, each in REFERENCE_TABLES[LOG].columns[kind].words.items()
        }
    return {name_key(word): name for name, words in lists.items() for word in (name, *words)}


def meanings_in(table: FoundTable, kind: str, meaning: Meaning) -> Texts:
    """By record. A blank cell has a blank meaning."""
    words = table.texts(kind)
    meanings = {word: word and meaning(kind, word) for word in set(words)}
    return np.array([meanings[word] for word in words], object)


def finished(log: FoundTable, meaning: Meaning) -> Bools:
    """By record. An order with no status is finished."""
    return np.isin(meanings_in(log, "work_status", meaning), ["", "done"])


def assumed_meaning(kind: str, word: str) -> str:
    return guessed(kind, word) or _CAUTIOUS[kind]


def words_in(tables: Iterable[FoundTable], *columns: str) -> list[str]:
    """The distinct cells of these columns, commonest first, each as it is most often spelled."""
    counts: Counter[str] = Counter()
    for table in tables:
        for name in table.taken.keys() & columns if table.kind in (REGISTER, LOG) else ():
            counts.update(table.counts(name))
    meant = Counter({w: n for w, n in counts.items() if not (is_blank(w) or is_ditto(w))})
    return [word for word, _ in usual_spellings(meant).most_common()]


def usual_spellings(counts: Counter[str]) -> Counter[str]:
    spellings: dict[str, str] = {}
    merged: Counter[str] = Counter()
    for word, count in counts.most_common():
        merged[spellings.setdefault(name_key(word), word)] += count
    return merged
