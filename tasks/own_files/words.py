"""What the words in a column of statuses or of work mean: known, answered, or for now assumed."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from schemas.questions import UNKNOWN, WORD_SETTINGS
from schemas.reference import REFERENCE_TABLES
from schemas.settings import Settings
from tasks.own_files.answers import Answers
from tasks.own_files.hints import guessed, suggests
from tasks.own_files.tables import LOG, REGISTER, FoundTable
from tasks.reading.faults import read_or_none
from tasks.reading.values.cells import is_blank, is_ditto
from tasks.reading.values.names import known_statuses
from tasks.reading.words import name_key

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
            if answer := answers.among(meanings, kind, word):
                yield Word(kind, word, answer, "answered", subject)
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
    if kind == "status":
        return read_or_none(known_statuses(settings).parse, word)
    built_in = REFERENCE_TABLES[LOG].columns[kind].words
    lists = [
        *getattr(settings, WORD_SETTINGS[kind]).items(),
        *((name, (name, *words)) for name, words in built_in.items()),
    ]
    return next((name for name, words in lists if name_key(word) in map(name_key, words)), None)


def assumed_meaning(kind: str, word: str) -> str:
    return guessed(kind, word) or _CAUTIOUS[kind]


def words_in(tables: Iterable[FoundTable], *columns: str) -> list[str]:
    """The distinct cells of these columns, commonest first, each as it is most often spelled."""
    counts: Counter[str] = Counter()
    for table in tables:
        for name in table.taken.keys() & columns if table.kind in (REGISTER, LOG) else ():
            counts.update(table.values(name).dropna().tolist())
    meant = Counter({w: n for w, n in counts.items() if not (is_blank(w) or is_ditto(w))})
    return [word for word, _ in usual_spellings(meant).most_common()]


def usual_spellings(counts: Counter[str]) -> Counter[str]:
    spellings: dict[str, str] = {}
    merged: Counter[str] = Counter()
    for word, count in counts.most_common():
        merged[spellings.setdefault(name_key(word), word)] += count
    return merged
