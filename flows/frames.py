"""Published tables as the DataFrames that an analyst expects."""

from collections.abc import Mapping

import pandas as pd
import pyarrow as pa

from krplan.errors import UsageError
from krplan.messages import Message
from schemas.strict import did_you_mean


def frame_named(name: str, tables: Mapping[str, pa.Table]) -> pd.DataFrame:
    name = name.removesuffix(".csv")
    if name not in tables:
        raise UsageError(Message("request.no_table", name=name, hint=did_you_mean(name, tables)))
    return as_frame(tables[name])


def as_frame(table: pa.Table) -> pd.DataFrame:
    """Money is a float in the currency's units. A whole number that may be blank stays whole."""
    return pd.DataFrame({name: _series(table[name]) for name in table.column_names})


def _series(column: pa.ChunkedArray) -> pd.Series:
    if pa.types.is_decimal(column.type):
        # By way of its digits, which gives the float nearest to them.
        column = column.cast(pa.string()).cast(pa.float64())
    elif pa.types.is_dictionary(column.type) or pa.types.is_null(column.type):
        column = column.cast(pa.string())
    elif pa.types.is_integer(column.type) and column.null_count:
        return column.to_pandas(types_mapper=lambda _: pd.Int64Dtype())
    return column.to_pandas()
