"""Everything that a plan is computed from."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd
import pyarrow as pa
from pandera.pandas import Column

from schemas.columns import REPORT_COLUMNS, ReportColumn
from schemas.inputs import Reference
from schemas.settings import Settings
from schemas.table import Table


def _column(column: ReportColumn) -> Column:
    if column.dtype == "str":
        dtype = "str" if column.name == "item_id" else "category"
    else:
        dtype = column.dtype.lower() if column.required else column.dtype
    return Column(dtype, nullable=not column.required and column.kind != "status")


class FleetRows(Table):
    """Accepted `ReportRows` without their origin. Repeated words are codes, to save memory."""

    @classmethod
    def more_columns(cls) -> dict[str, Column]:
        return {name: _column(column) for name, column in REPORT_COLUMNS.items()}

    @classmethod
    def coded_columns(cls) -> list[str]:
        columns = cls.to_schema().columns
        return [name for name, column in columns.items() if str(column.dtype) == "category"]

    @classmethod
    def from_batches(cls, batches: pa.RecordBatchReader) -> pd.DataFrame:
        """Each batch is coded as it comes, so that the text is never in memory all at once."""
        coded = cls.coded_columns()
        code = pa.dictionary(pa.int32(), pa.string())
        schema = pa.schema(f.with_type(code) if f.name in coded else f for f in batches.schema)
        # Copied, since one column that is not would keep the whole batch that it came in.
        ours = pa.default_cpu_memory_manager()
        table = pa.Table.from_batches((each.cast(schema).copy_to(ours) for each in batches), schema)
        whole = dict.fromkeys((pa.int32(), pa.int64()), pd.Int64Dtype())
        return cls.build(table.to_pandas(types_mapper=whole.get))


@dataclass(frozen=True)
class Fleet:
    """The fleet as known on 31 December of `year`.

    `rows` are `FleetRows` of that year and earlier ones, one per item and year, sorted by type,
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
        """The rows of the items to plan for: in the latest reports and not written off.

        Their words are plain text.
        """
        rows = self.rows
        latest = (rows["report_year"] == self.year) & (rows["status"] != "written_off")
        return (
            rows[latest]
            .reset_index(drop=True)
            .astype(dict.fromkeys(FleetRows.coded_columns(), "str"))
        )
