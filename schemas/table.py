"""The base of every table model."""

from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa
import pyarrow
from pandera.config import ValidationDepth, config_context

# A whole number that may be blank.
Whole = pd.Int64Dtype
_LONG_LIST = 1000


def every_check() -> AbstractContextManager[None]:
    """Whatever pandera's environment variables say, or a program that also uses pandera has set."""
    return config_context(True, ValidationDepth.SCHEMA_AND_DATA, use_narwhals_backend=False)


def blank_allowed(**checks: Any) -> Any:
    return pa.Field(nullable=True, **checks)


def money(*, nullable: bool = False) -> Any:
    """Whole cents in a frame; a decimal with two places in files and in the warehouse."""
    return pa.Field(nullable=nullable, metadata={"money": True})


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """The rows as plain values, with None for a blank."""
    columns = [plain(frame[name]) for name in frame]
    return [dict(zip(frame, row, strict=True)) for row in zip(*columns, strict=True)]


def plain(values: pd.Series) -> list[Any]:
    """Equal cells of a long list share one object, which is what keeps a list of millions small."""
    if len(values) < _LONG_LIST:
        return values.to_numpy(dtype=object, na_value=None).tolist()
    codes, distinct = values.factorize(use_na_sentinel=False)
    return distinct.to_numpy(dtype=object, na_value=None)[codes].tolist()


class Table(pa.DataFrameModel):
    class Config:
        strict = True
        ordered = True

    @classmethod
    def more_columns(cls) -> dict[str, pa.Column]:
        """Those that are defined elsewhere, and follow the model's own fields."""
        return {}

    @classmethod
    def build_schema_(cls, **config: Any) -> pa.DataFrameSchema:
        """pandera's hook. Its own version imports Dask wherever that is installed: a second."""
        columns = {}
        for name, (annotation, field) in cls.__fields__.items():
            own: dict[str, Any] = {"checks": cls.__checks__.get(name, []), "name": name}
            columns[name] = pa.Column(**field.column_properties(annotation.raw_annotation, **own))
        return pa.DataFrameSchema(columns | cls.more_columns(), cls.__root_checks__, **config)

    @classmethod
    def build(cls, data: pd.DataFrame | Mapping[str, Any] | Iterable[Any] = ()) -> pd.DataFrame:
        """The model's columns of `data`, typed and validated. Absent nullable ones are blank."""
        given = pd.DataFrame(data).reset_index(drop=True)
        return cls._built(given) if any(given.shape) else cls._empty().copy()

    @classmethod
    @cache
    def _empty(cls) -> pd.DataFrame:
        """Most projects leave a dozen tables empty, and each takes as long as a small one."""
        return cls._built(pd.DataFrame())

    @classmethod
    def _built(cls, given: pd.DataFrame) -> pd.DataFrame:
        columns = {}
        for name, column in cls.to_schema().columns.items():
            absent = name not in given and (column.nullable or len(given) == 0)
            dtype = str(column.dtype)
            columns[name] = _blanks(len(given), dtype) if absent else _cast(given[name], dtype)
        with every_check():
            return cls.validate(pd.DataFrame(columns, copy=False), inplace=True)

    @classmethod
    def money_columns(cls) -> list[str]:
        columns = cls.to_schema().columns
        return [name for name, column in columns.items() if (column.metadata or {}).get("money")]

    @classmethod
    def to_arrow(cls, frame: pd.DataFrame) -> pyarrow.Table:
        """The form that is stored and published: blanks are nulls, and money is decimal."""
        table = pyarrow.Table.from_pandas(frame, preserve_index=False, nthreads=1)
        for name in cls.money_columns():
            table = table.set_column(table.column_names.index(name), name, _as_decimal(table[name]))
        return table.replace_schema_metadata()

    @classmethod
    def from_arrow(cls, table: pyarrow.Table) -> pd.DataFrame:
        """The reverse of `to_arrow`. Not validated: an old run has newer columns blank."""
        columns = {}
        for name, column in cls.to_schema().columns.items():
            values, dtype = table[name].combine_chunks(), str(column.dtype)
            if name in cls.money_columns():
                values = values.view(pyarrow.decimal128(18, 0))
            if dtype.lower() == "int64":
                values = values.cast(pyarrow.int64())
            if values.null_count:
                dtype = {"int64": "Int64", "bool": "boolean"}.get(dtype, dtype)
            series = values.to_pandas(types_mapper={pyarrow.int64(): Whole()}.get)
            columns[name] = _cast(series, dtype)
        return pd.DataFrame(columns, copy=False)


def _blanks(length: int, dtype: str) -> pd.Series:
    if dtype == "float64":
        # One cell for all: a large fleet's absent meters would take hundreds of megabytes.
        return pd.Series(np.broadcast_to(np.nan, length), copy=False)
    return (
        _cast(pd.Series([None][:length], dtype=object), dtype).repeat(length).reset_index(drop=True)
    )


def _cast(values: pd.Series, dtype: str) -> pd.Series:
    dtype = "str" if dtype.startswith("str") else dtype
    if str(values.dtype) == dtype:
        return values
    if dtype == "category":
        values = values.astype("str")
    if dtype.startswith("int"):
        # The nullable type refuses 1.5, which a plain cast would turn into 1.
        values = values.astype(dtype.title())
    return values.astype(dtype)


def _as_decimal(cents: pyarrow.ChunkedArray) -> pyarrow.Array:
    # A decimal is stored as a whole number of its last place, so only the label changes.
    whole = cents.combine_chunks().cast(pyarrow.decimal128(19, 0))
    return whole.view(pyarrow.decimal128(19, 2))
