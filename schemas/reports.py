"""A report's rows, and the rules that each row must keep. A check bears its rule's name."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
import pandera.pandas as pa
from pandera.errors import SchemaErrorReason, SchemaErrors

from schemas.columns import REPORT_COLUMNS, ReportColumn
from schemas.rules import RULES
from schemas.table import Table, blank_allowed, every_check
from schemas.vocabulary import STATUSES

# pandera's own way with blanks would search every column of every row for them.
row_check = partial(pa.dataframe_check, ignore_na=False)


def _unless(broken: pd.Series) -> pd.Series:
    """A comparison with a blank breaks no rule."""
    return ~broken.fillna(False).astype(bool)


def has_left(rows: pd.DataFrame) -> pd.Series:
    """Whether a row gives a year of write-off that its other years allow."""
    year = rows["written_off_year"]
    return (
        year.notna()
        & _unless(year > rows["report_year"])
        & _unless(year < rows["commissioned_year"])
        & _unless(year < rows["last_kr_year"])
    )


def _column(column: ReportColumn) -> pa.Column:
    if column.kind == "status":
        return pa.Column(str, pa.Check.isin(STATUSES))
    checks = [pa.Check.in_range(*column.bounds)] if column.bounds else []
    return pa.Column(column.dtype, checks, nullable=column.estimated or not column.required)


class ReportRows(Table):
    """A row per item and report: where it stood, then the columns of columns.toml.

    Type, group and climate are spelled as the project spells them. `covariates` is a JSON object
    with the texts of the further columns that the settings name.
    """

    file: str
    sheet: str = blank_allowed()
    row: int = pa.Field(ge=1)

    @classmethod
    def more_columns(cls) -> dict[str, pa.Column]:
        columns = {name: _column(column) for name, column in REPORT_COLUMNS.items()}
        return columns | {"covariates": pa.Column(str, nullable=True)}

    @row_check
    @classmethod
    def commissioned_after_report(cls, rows: pd.DataFrame) -> pd.Series:
        return _unless(rows["commissioned_year"] > rows["report_year"])

    @row_check
    @classmethod
    def kr_before_commissioning(cls, rows: pd.DataFrame) -> pd.Series:
        return _unless(rows["last_kr_year"] < rows["commissioned_year"])

    @row_check
    @classmethod
    def kr_after_report(cls, rows: pd.DataFrame) -> pd.Series:
        return _unless(rows["last_kr_year"] > rows["report_year"])


class PlausibleReportRows(ReportRows):
    """`ReportRows` with the checks that a project may lower or switch off."""

    @row_check
    @classmethod
    def commissioning_unknown(cls, rows: pd.DataFrame) -> pd.Series:
        return rows["commissioned_year"].notna()

    @row_check
    @classmethod
    def kr_count_disagrees(cls, rows: pd.DataFrame) -> pd.Series:
        # An item now in KR may not count it until it is back.
        back = rows["status"] != "in_kr"
        return _unless((rows["kr_count"] == 0) & rows["last_kr_year"].notna() & back)

    @row_check
    @classmethod
    def implausible_value(cls, rows: pd.DataFrame) -> pd.Series:
        krs, age = rows["kr_count"], rows["report_year"] - rows["commissioned_year"]
        return _unless((krs > 1) & (2 * (krs - 1) > age))

    @row_check
    @classmethod
    def write_off_after_report(cls, rows: pd.DataFrame) -> pd.Series:
        later = rows["written_off_year"] > rows["report_year"]
        return _unless(later & (rows["status"] == "written_off"))

    @row_check
    @classmethod
    def write_off_ignored(cls, rows: pd.DataFrame) -> pd.Series:
        return rows["written_off_year"].isna() | (rows["status"] == "written_off")

    @row_check
    @classmethod
    def meter_below_last_kr(cls, rows: pd.DataFrame) -> pd.Series:
        return _unless(rows["meter"] < rows["meter_at_last_kr"])

    @classmethod
    def failures(cls, rows: pd.DataFrame, this_year: int) -> Iterator[tuple[str, str, list[int]]]:
        """Each rule that `rows` break, with the column to mark and the index of those rows."""
        begun = pa.Check.le(this_year, name="report_in_future")
        schema = cls.to_schema()
        checks = [*schema.columns["report_year"].checks, begun]
        try:
            with every_check():
                schema = schema.update_column("report_year", checks=checks)
                schema.validate(rows, lazy=True, inplace=True)
        except SchemaErrors as errors:
            for error in errors.schema_errors:
                if error.reason_code == SchemaErrorReason.SERIES_CONTAINS_NULLS:
                    rule, column = "missing_value", error.schema.name
                elif (rule := getattr(error.check, "name", "")) in RULES:
                    column = RULES[rule].column
                else:
                    raise
                yield rule, column, error.failure_cases["index"].unique().tolist()
