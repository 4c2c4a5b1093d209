"""Everything that a plan is computed from."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from schemas.inputs import Reference
from schemas.settings import Settings


@dataclass(frozen=True)
class Fleet:
    """The fleet as known on 31 December of `year`.

    `rows` are `ReportRows` of that year and earlier ones, one per item and year, sorted by type,
    item and year. Their types are all in the reference table. A usage group or climate that the
    settings lack (the gate let it through) counts as 1.
    """

    year: int
    rows: pd.DataFrame
    reference: Reference
    settings: Settings

    @property
    def period(self) -> range:
        return range(self.year + 1, self.year + 1 + self.settings.plan.years)

    @cached_property
    def held(self) -> pd.DataFrame:
        """The rows of the items to plan for: in the latest reports and not written off."""
        rows = self.rows
        latest = (rows["report_year"] == self.year) & (rows["status"] != "written_off")
        return rows[latest].reset_index(drop=True)
