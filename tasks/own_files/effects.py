"""What a reading of the tables comes to: items held and KRs. A quick count, to compare answers."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from tasks.own_files.dating import later_rows, report_years
from tasks.own_files.tables import LOG, REGISTER, FoundTable, years_of
from tasks.own_files.words import SKIP

# The meaning of a word, given its kind.
Meaning = Callable[[str, str], str]

RECENT_YEARS = 10


class Effect(NamedTuple):
    held: int
    # On record up to the report year, and their yearly mean over the last `RECENT_YEARS`.
    krs: int
    krs_a_year: float


def effect_of(tables: Sequence[FoundTable], meaning: Meaning) -> Effect:
    registers = [t for t in tables if t.kind == REGISTER and "item_id" in t.taken]
    if not registers:
        return Effect(0, 0, 0)
    rows = pd.concat([_register_rows(table, meaning) for table in registers])
    year = rows["report_year"].max()
    held = rows[(rows["report_year"] == year) & rows["is_held"]].drop_duplicates(["type", "id"])
    logs = [t for t in tables if t.kind == LOG and {"item_id", "year"} <= t.taken.keys()]
    krs = pd.concat([rows[["id", "year"]], *(_logged_krs(table, meaning) for table in logs)])
    years = krs[krs["id"].isin(rows["id"]) & (krs["year"] <= year)].drop_duplicates()["year"]
    return Effect(len(held), len(years), (years > year - RECENT_YEARS).sum() / RECENT_YEARS)


def _register_rows(table: FoundTable, meaning: Meaning) -> pd.DataFrame:
    report_year = report_years(table)
    status = _meanings(table, "status", meaning)
    has_left = (_years(table, "written_off_year") <= report_year) & status.isna()
    is_absent = status.isin(["on_order", SKIP]) | later_rows(table)
    rows = pd.DataFrame(
        {
            "id": table.values("item_id").astype("str"),
            "type": _texts(table, "equipment_type"),
            "report_year": report_year,
            "year": _years(table, "last_kr_year").mask(status == "in_kr", report_year),
            "is_held": ~(has_left | (status == "written_off") | table.is_of_disposals),
        }
    )
    return rows[~is_absent & rows["id"].notna()]


def _logged_krs(table: FoundTable, meaning: Meaning) -> pd.DataFrame:
    is_kr = _meanings(table, "event", meaning).fillna("kr").isin(["kr", "failed"])
    is_done = _meanings(table, "work_status", meaning).fillna("done") == "done"
    krs = pd.DataFrame({"id": table.values("item_id").astype("str"), "year": _years(table, "year")})
    return krs[is_kr & is_done]


def _meanings(table: FoundTable, kind: str, meaning: Meaning) -> pd.Series:
    if kind not in table.taken:
        return _texts(table, kind)
    words = table.values(kind).cat
    meanings = np.array([*(meaning(kind, word) for word in words.categories), None], object)
    return pd.Series(meanings[words.codes], dtype="str")


def _texts(table: FoundTable, name: str) -> pd.Series:
    if name in table.taken:
        return table.values(name).astype("str")
    return pd.Series(None, range(len(table.cells.records)), dtype="str")


def _years(table: FoundTable, name: str) -> pd.Series:
    if name in table.taken:
        return years_of(table.values(name))
    return pd.Series(np.nan, range(len(table.cells.records)))
