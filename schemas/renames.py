"""Old names of types and items, and what they are called now."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

# Later than any rename: a name as of this year is a present one.
NOW = 9999


class Rename(NamedTuple):
    """A row of reference/renames. `year` is that of the first report under the new name."""

    old_type: str
    new_type: str
    old_item_id: str | None = None
    new_item_id: str | None = None
    year: int | None = None


class CircularRenameError(ValueError):
    pass


class Renames:
    """Rows apply in the order of their years. Otherwise an item's goes before its whole type's.

    >>> renames = Renames([Rename("Pump", "P-100"), Rename("P-100", "P-100", "0101", "101")])
    >>> renames.present_name("Pump", "0101", 2020), renames.present_name("Pump", "7", 2020)
    (('P-100', '101'), ('P-100', '7'))
    """

    def __init__(self, rows: Iterable[Rename] = ()) -> None:
        self.rows = list(rows)
        self._by_name: dict[tuple[str, str | None], list[Rename]] = defaultdict(list)
        for row in sorted(self.rows, key=lambda row: row.year or np.inf):
            new_name = row.new_type, row.new_item_id or row.old_item_id
            # With a year, a row that changes nothing keeps its item out of that year's new type.
            if row.year or new_name != (row.old_type, row.old_item_id):
                self._by_name[row.old_type, row.old_item_id].append(row)

    @property
    def old_types(self) -> list[str]:
        return sorted({row.old_type for row in self.rows})

    def present_name(self, kind: str, item_id: str | None, year: float) -> tuple[str, str | None]:
        """Of what the reports of `year` called so. Without an id, that of the type."""
        for _ in range(len(self.rows) + 1):
            row, of_type = self._next(kind, item_id, year), self._next(kind, None, year)
            if row is None or (of_type and (of_type.year or NOW) < (row.year or 0)):
                row = of_type
            if row is None:
                return kind, item_id
            kind, item_id, year = row.new_type, row.new_item_id or item_id, row.year or year
        raise CircularRenameError

    def _next(self, kind: str, item_id: str | None, year: float) -> Rename | None:
        rows = self._by_name.get((kind, item_id), ())
        return next((row for row in rows if row.year is None or row.year > year), None)

    def applied(self, frame: pd.DataFrame, year: int | pd.Series) -> pd.DataFrame:
        """`frame` with the present `equipment_type` and, if it has that column, `item_id`."""
        touched = frame["equipment_type"].isin(self.old_types).to_numpy()
        if not touched.any():
            return frame
        names = frame.reindex(columns=["equipment_type", "item_id"]).astype("str")
        # Only the ids that are renamed are told apart, so that a whole type takes a few calls.
        listed = names["item_id"].isin([row.old_item_id for row in self.rows if row.old_item_id])
        old = names.assign(item_id=names["item_id"].where(listed), year=year)[touched]
        old = old.fillna({"item_id": "", "year": 0})
        codes = old.groupby(list(old), sort=False).ngroup().to_numpy()
        distinct = old.drop_duplicates().itertuples(index=False)
        new = np.array(
            [self.present_name(kind, id_ or None, when) for kind, id_, when in distinct], object
        )
        names.loc[touched, "equipment_type"] = new[codes, 0]
        names.loc[touched & listed, "item_id"] = new[codes, 1][listed[touched]]
        return frame.assign(**{name: names[name] for name in names if name in frame})
