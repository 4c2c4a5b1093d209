"""Why a lifetime table was refused."""

from krplan.errors import DataError


class FitError(DataError):
    """The table is sound, but the distribution has no finite estimate for it."""


class RowError(DataError):
    """A row cannot be a life. `index` counts from 0; the message gives the row both ways."""

    def __init__(self, index: int, column: str, reason: str) -> None:
        super().__init__(index, column, reason)
        self.index = index
        self.column = column
        self.reason = reason

    def __str__(self) -> str:
        return f"row {self.index + 1} (index {self.index}), {self.column}: {self.reason}"
