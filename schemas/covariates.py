"""The report columns that `[risk] covariates` names, as numbers or categories."""

import json
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from schemas.columns import REPORT_COLUMNS

# A column is one of numbers if this share of its filled cells are. The rest are then blanks.
LEAST_NUMERIC = 0.9


def covariates_of(rows: pd.DataFrame, names: Sequence[str]) -> dict[str, pd.Series]:
    """By name, a float64 or category column beside the `FleetRows`. Unreported ones are blank."""
    columns = {}
    codes = rows["covariates"].cat.codes
    further = {cells.name: cells for cells in further_cells(rows, names)}
    for name in names:
        if name in further:
            columns[name] = pd.Series(further[name].typed().array.take(codes), rows.index)
        else:
            is_text = REPORT_COLUMNS[name].dtype == "str"
            columns[name] = rows[name].astype("category" if is_text else "float64")
    return columns


class Cells(NamedTuple):
    """A covariate in each distinct value of the column `covariates`, and then in a blank."""

    name: str
    texts: pd.Series
    numbers: pd.Series
    # Of the rows that have it filled in.
    numeric_share: float

    def typed(self) -> pd.Series:
        if self.numeric_share >= LEAST_NUMERIC:
            return self.numbers
        # "Top" and "TOP" are one category.
        return self.texts.groupby(self.texts.str.casefold()).transform("max").astype("category")


def further_cells(rows: pd.DataFrame, names: Sequence[str]) -> Iterator[Cells]:
    """Of those `names` that are not among a report's own columns."""
    if not (names := [name for name in names if name not in REPORT_COLUMNS]):
        return
    packed = rows["covariates"].cat
    # The code of a blank is −1, which takes the last.
    objects = json.loads(f"[{','.join([*packed.categories, '{}'])}]")
    counts = np.bincount(packed.codes.to_numpy(int) % len(objects), minlength=len(objects))
    for name in names:
        texts = pd.Series([each.get(name) for each in objects], dtype="str")
        numbers = pd.to_numeric(texts, errors="coerce").astype("float64")
        numbers[np.isinf(numbers)] = np.nan
        filled = counts[texts.notna()].sum()
        yield Cells(name, texts, numbers, counts[numbers.notna()].sum() / filled if filled else 1)
