"""Everything that a plan is computed from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandera.pandas import Column

from krplan import meters
from krplan.arrays import Bools, Floats
from schemas.columns import REPORT_COLUMNS, ReportColumn
from schemas.covariates import covariates_of
from schemas.findings import Finding
from schemas.inputs import Reference
from schemas.settings import Settings
from schemas.table import Table, blank_allowed

Derived = TypeVar("Derived")
# A blank commissioning year, until tasks/history fills it in.
UNKNOWN_YEAR = 0
_READ_AS_GIVEN = (
    "commissioned_year",
    "last_kr_year",
    "meter",
    "meter_at_last_kr",
    "meter_since_kr",
)


def _column(column: ReportColumn) -> Column:
    if column.dtype == "str":
        dtype = "str" if column.name == "item_id" else "category"
    else:
        # Years and counts are small, and a large fleet has ten million of each.
        dtype = column.dtype.replace("Int64", "Int32")
        dtype = dtype.lower() if column.required else dtype
    return Column(dtype, nullable=not column.required and column.kind != "status")


class FleetRows(Table):
    """Accepted `ReportRows` without their origin. Repeated words are codes, to save memory.

    `made_from` is blank for a row of a report. Any other is from the `log`, or is a copy of the
    `last_report` of a unit that is late.
    """

    @classmethod
    def more_columns(cls) -> dict[str, Column]:
        columns = {name: _column(column) for name, column in REPORT_COLUMNS.items()}
        others = {"covariates": "category", "age_estimated": "boolean", "made_from": "category"}
        return columns | {name: Column(dtype, nullable=True) for name, dtype in others.items()}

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
        chunks: dict[str, list[pa.Array]] = {name: [] for name in schema.names}
        nulls = cache(pa.nulls)
        for batch in batches:
            for name, cells in zip(schema.names, batch.cast(schema).columns, strict=True):
                blank = cells.null_count == len(cells)
                chunks[name].append(nulls(len(cells), cells.type) if blank else cells.copy_to(ours))
        # A column that no report has takes no memory.
        table = pa.table({f.name: pa.chunked_array(chunks[f.name], f.type) for f in schema})
        table = table.select([name for name in chunks if table[name].null_count < len(table)])
        whole = dict.fromkeys((pa.int32(), pa.int64()), pd.Int32Dtype())
        rows = table.to_pandas(types_mapper=whole.get)
        given = rows.get("commissioned_year", UNKNOWN_YEAR)
        return cls.build(
            rows.assign(commissioned_year=given).fillna({"commissioned_year": UNKNOWN_YEAR})
        )


class OrderedItems(Table):
    """The items that the latest reports have on order. A year is that of the expected delivery."""

    unit_id: str
    equipment_type: str
    item_id: str = blank_allowed()
    commissioned_year: pd.Int64Dtype = blank_allowed()


def opens_id(rows: pd.DataFrame) -> Bools:
    """True at the first of `FleetRows` with each type and id."""
    ids, kind = pa.array(rows["item_id"]), rows["equipment_type"].cat.codes.to_numpy()
    opens = np.ones(len(rows), np.bool_)
    opens[1:] = pc.not_equal(ids[1:], ids[:-1])
    opens[1:] |= kind[1:] != kind[:-1]
    return opens


def readings_of(rows: pd.DataFrame) -> meters.Readings:
    """`rows` have the columns of `FleetRows`, and are sorted by type, item and year."""
    keys = rows[["equipment_type", "item_id", "commissioned_year"]]
    # Another commissioning year may be a new item under the same id, with a meter of its own.
    opens = (keys != keys.shift()).fillna(True).any(axis=1).to_numpy()

    def floats(name: str) -> Floats:
        return rows[name].to_numpy(np.float64, na_value=np.nan)

    return meters.Readings(
        item=opens.cumsum() - 1,
        type=pd.factorize(rows["equipment_type"])[0],
        year=rows["report_year"].to_numpy(np.int64),
        repaired=(floats("kr_count") > 0) | rows["last_kr_year"].notna().to_numpy(),
        **{name: floats(name) for name in _READ_AS_GIVEN},
    )


@dataclass(frozen=True)
class Fleet:
    """The fleet as known at the end of `year`.

    `rows` are `FleetRows` of that year and earlier ones, one per item and year, sorted by type,
    item and year. Their types are all in the reference table. A usage group or climate that the
    settings lack (the gate let it through) counts as 1.

    In `log_years`, rows that no report has are made from `kr_log`, which gives the `findings`.
    """

    year: int
    rows: pd.DataFrame
    reference: Reference
    settings: Settings
    log_years: range = range(0)
    # The first report's year, where the log may have added earlier ones.
    reported_since: int | None = None
    findings: tuple[Finding, ...] = ()
    # The late units whose last report stands in for that of `year`, each with its year.
    stand_ins: Mapping[str, int] = field(default_factory=dict)
    on_order: pd.DataFrame = field(default_factory=OrderedItems.build)

    @property
    def period(self) -> range:
        return range(self.year + 1, self.year + 1 + self.settings.plan.years)

    @property
    def horizon(self) -> range:
        """The outlook's years, which begin with the period's."""
        years = max(self.settings.outlook.years, self.settings.plan.years)
        return range(self.year + 1, self.year + 1 + years)

    def derived(self, make: Callable[["Fleet"], Derived]) -> Derived:
        """`make(self)`, made once: a cached property for the layers above."""
        if make not in self._derived:
            self._derived[make] = make(self)
        return self._derived[make]

    def take_derived(self, other: "Fleet") -> None:
        """From a fleet that differs only in settings which nothing derived depends on."""
        self._derived.update(other._derived)

    @cached_property
    def _derived(self) -> dict[object, Any]:
        return {}

    @cached_property
    def use(self) -> meters.Use | None:
        """The cleaned meter readings, by row. None if no report has one."""
        if all(self.rows[name].isna().all() for name in ("meter", "meter_since_kr")):
            return None
        return meters.clean(readings_of(self.rows), self.settings.gate.meter_jump)

    @cached_property
    def covariates(self) -> dict[str, pd.Series]:
        """By name under `[risk] covariates`, a float64 or category column beside `rows`."""
        return covariates_of(self.rows, self.settings.risk.covariates)

    @cached_property
    def held(self) -> pd.DataFrame:
        """The rows of the items to plan for: in the latest reports and not written off.

        Their words are plain text.
        """
        rows = self.rows
        latest = (rows["report_year"] == self.year) & (rows["status"] != "written_off")
        held = rows[latest].reset_index(drop=True)
        return held.assign(**{name: _spelled(held[name]) for name in FleetRows.coded_columns()})


def _spelled(coded: pd.Series) -> pd.Series:
    """`astype("str")`, without a Python object for each row."""
    words = coded.cat.categories.astype("str").array
    return pd.Series(words.take(coded.cat.codes.to_numpy(), allow_fill=True))
