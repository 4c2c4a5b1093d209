"""The names of questions, and what a plan says of those that nobody has answered.

A question's id is its kind and its subject, as in "status:Laid up" or "role:jobs.csv". The kind
"column.item_id" asks which of a table's columns is that one.
"""

from typing import TYPE_CHECKING

from krplan.messages import Message
from schemas.reference import INPUT_COLUMNS, column_name

if TYPE_CHECKING:
    from schemas.settings import Settings

# The kinds of word that a cell may hold, each with the table of krplan.toml that lists them.
WORD_SETTINGS = {"status": "statuses", "event": "events", "work_status": "work_statuses"}
# The kinds whose answers are among a few words, which have texts of their own.
_CHOICES = (
    *WORD_SETTINGS,
    "role",
    "other_events",
    "later",
    "undated",
    "repeated",
    "unnumbered",
    "totals",
    "unnamed_work",
    "again",
)
KINDS = (*_CHOICES, "column", "year", "year_end")
# The answer that no column is the one asked for.
NO_COLUMN = "none"
# In place of a guess at a status. Such an item is held and planned for.
UNKNOWN = "unknown"


def question_id(kind: str, subject: str = "") -> str:
    return f"{kind}:{subject}" if subject else kind


def kind_and_subject(id_: str) -> tuple[str, str]:
    kind, _, subject = id_.partition(":")
    return kind, subject


def column_asked(id_: str) -> str:
    """The column that a question of the kind "column" is about; blank for any other."""
    return kind_and_subject(id_)[0].partition(".")[2]


def is_question(id_: str) -> bool:
    kind, _, column = kind_and_subject(id_)[0].partition(".")
    return kind in KINDS and (
        column in (*INPUT_COLUMNS, "size") if kind == "column" else not column
    )


def is_overruled(id_: str, taken: str, settings: "Settings") -> bool:
    """Whether the user has settled the question by hand, with a setting that says otherwise."""
    kind, subject = kind_and_subject(id_)
    if kind in WORD_SETTINGS:
        lists = getattr(settings, WORD_SETTINGS[kind]).items()
        return any(subject in words for meaning, words in lists if meaning != taken)
    is_header = taken != NO_COLUMN and " + " not in taken and not taken.startswith("(")
    headers = settings.columns.get(column_asked(id_), ())
    return is_header and bool(headers) and taken not in headers


def question_text(id_: str) -> Message:
    kind, subject = kind_and_subject(id_)
    kind, _, column = kind.partition(".")
    name = Message("question.size") if column == "size" else column and column_name(column)
    return Message(f"question.{kind}", subject=subject, column=name)


def answer_text(id_: str, value: str) -> str:
    kind = kind_and_subject(id_)[0]
    if kind.startswith("column.") and value == NO_COLUMN:
        return Message("answer.no_event" if kind == "column.event" else "answer.no_column")
    try:
        return Message(f"answer.{kind}.{value}") if kind in _CHOICES else value
    except KeyError:  # typed by hand
        return value


def still_open(id_: str, taken: str) -> Message:
    return Message("question.open", question=question_text(id_), taken=answer_text(id_, taken))
