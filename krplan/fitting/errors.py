"""Why a lifetime table was refused."""

from krplan.errors import DataError
from krplan.messages import Message


class FitError(DataError):
    """The table is sound, but the distribution has no finite estimate for it."""


class RowError(DataError):
    """A row cannot be a life. `index` counts from 0; the message gives the row both ways."""

    def __init__(self, index: int, column: str, reason: str) -> None:
        super().__init__(
            Message("fitting.row", row=index + 1, index=index, column=column, reason=reason)
        )
        self.index = index
        self.column = column
        self.reason = reason

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.index, self.column, self.reason)
