"""The report columns that `[risk] covariates` names, as numbers or categories."""

import json
from collections.abc import Sequence

import numpy as np
import pandas as pd

from krplan.arrays import Ints
from schemas.columns import REPORT_COLUMNS

# A column is one of numbers if this share of its filled cells are. The rest are then blanks.
_LEAST_NUMERIC = 0.9


def covariates_of(rows: pd.DataFrame, names: Sequence[str]) -> dict[str, pd.Series]:
    """By name, a float64 or category column beside the `FleetRows`. Unreported ones are blank."""
    packed = rows["covariates"].cat
    # The code of a blank is −1, which takes the last.
    objects = json.loads(f"[{','.join([*packed.categories, '{}'])}]")
    counts = np.bincount(packed.codes.to_numpy(int) % len(objects), minlength=len(objects))
    columns = {}
    for name in names:
        if name in REPORT_COLUMNS:
            is_text = REPORT_COLUMNS[name].dtype == "str"
            columns[name] = rows[name].astype("category" if is_text else "float64")
        else:
            texts = pd.Series([each.get(name) for each in objects], dtype="str")
            columns[name] = pd.Series(_typed(texts, counts).array.take(packed.codes), rows.index)
    return columns


def _typed(texts: pd.Series, counts: Ints) -> pd.Series:
    """`counts` says how many rows hold each of `texts`."""
    numbers = pd.to_numeric(texts, errors="coerce").astype("float64")
    numbers[np.isinf(numbers)] = np.nan
    if counts[numbers.notna()].sum() >= _LEAST_NUMERIC * counts[texts.notna()].sum():
        return numbers
    # "Top" and "TOP" are one category.
    return texts.groupby(texts.str.casefold()).transform("max").astype("category")
