"""The user's tables as she knows them, with the meaning that each column is given."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from krplan.messages import Message
from schemas.questions import NO_COLUMN, answer_text, question_id
from schemas.reference import INPUT_COLUMNS, column_name
from tasks.own_files.interpretation import Interpretation
from tasks.own_files.questions import Option
from tasks.own_files.roles import ROLES
from tasks.own_files.tables import REGISTER, TYPES, by_header, longest
from tasks.reading.headings.layouts import table_layout

_ROWS_SHOWN = 10


@dataclass(frozen=True)
class Choice:
    """Something that may be changed, whether or not it is in doubt: answer `id` with an option."""

    id: str
    taken: str
    options: Sequence[Option]


@dataclass(frozen=True)
class TablePreview:
    """It stands for `alike` more with its header. There is a meaning for each header."""

    place: str
    role: Choice
    headers: Sequence[str]
    meanings: Sequence[Choice]
    first_rows: Sequence[Sequence[str]]
    rows: int
    alike: int


def previews(reading: Interpretation) -> Iterator[TablePreview]:
    for group in by_header(t for t in reading.tables if not t.is_derived and t.kind != TYPES):
        table = longest(group)
        id_ = question_id("role", table.subject)
        role = Choice(id_, table.role, [Option(each, answer_text(id_, each)) for each in ROLES])
        columns = table_layout(table.kind or REGISTER, reading.settings).columns
        options = [
            Option(NO_COLUMN, Message("init.not_read")),
            *(Option(name, column_name(name)) for name in columns if name in INPUT_COLUMNS),
        ]
        names = {at: name for name, at in table.taken.items()}
        meanings = [
            Choice(
                question_id("header", f"{table.subject}:{column.name}"),
                names.get(column.position, NO_COLUMN),
                options,
            )
            for column in table.cells.profiles
        ]
        labels, records = table.header.labels, table.cells.records
        first = [[row.at(at) for at in range(len(labels))] for row in records[:_ROWS_SHOWN]]
        yield TablePreview(table.place, role, labels, meanings, first, len(records), len(group) - 1)
