"""A fleet's tables as the arrays that the mathematics takes, and codes as text again."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from krplan.arrays import Bools, Floats, Ints
from krplan.history import History, Status
from krplan.lives.missing_history import surprisal, without_history_from
from schemas.fleet import Fleet, opens_id
from schemas.vocabulary import WORKS

NO_PLATOON = -1


@dataclass(frozen=True)
class TypeFacts:
    """The reference table. A type's code is its row, and a year that never comes is infinite."""

    names: list[str]
    family: Ints
    norm_years: Floats
    kr_duration_years: Floats
    obsolete_from_year: Floats
    modernisation_from_year: Floats
    # NaN and None for a type without a norm of use.
    norm_meter: Floats
    meter_unit: list[str | None]
    # The age at which an item retires, in whole years, and the type that replaces it.
    service_life: Floats
    successor: Ints

    def __len__(self) -> int:
        return len(self.names)

    def repairable(self, period: range) -> Bools:
        """By [year, type]: whether the type is not yet obsolete."""
        return np.array(period)[:, None] < self.obsolete_from_year

    def retirement_year(self, kind: Ints, commissioned_year: Ints, first_year: int) -> Floats:
        """An item that has outlived its service life retires in `first_year`."""
        return np.maximum(commissioned_year + self.service_life[kind], first_year)

    def work(self, kind: Ints, year: Floats | Ints) -> Ints:
        """The place in `WORKS` of what is done to an item of type `kind` in `year`."""
        return np.select(
            [year >= self.obsolete_from_year[kind], year >= self.modernisation_from_year[kind]],
            [WORKS.index("none"), WORKS.index("kr_modernisation")],
            WORKS.index("kr"),
        )


def type_facts(fleet: Fleet) -> TypeFacts:
    types = fleet.reference.equipment_types
    return TypeFacts(
        names=types["equipment_type"].tolist(),
        family=pd.factorize(types["family"], use_na_sentinel=False)[0],
        norm_years=_floats(types["norm_years"]),
        kr_duration_years=_floats(types["kr_duration_years"]),
        obsolete_from_year=_floats(types["obsolete_from_year"], blank=np.inf),
        modernisation_from_year=_floats(types["modernisation_from_year"], blank=np.inf),
        norm_meter=_floats(types["norm_meter"]),
        meter_unit=types["meter_unit"].to_numpy(object, na_value=None).tolist(),
        service_life=np.maximum(np.floor(_floats(types["service_life_years"], np.inf) + 0.5), 1),
        successor=pd.Index(types["equipment_type"]).get_indexer(
            types["replaced_by"].fillna(types["equipment_type"])
        ),
    )


def history_of(fleet: Fleet, missing: Floats | None = None) -> History:
    """An entry for each of `fleet.rows`, in their order.

    A part of a fleet is given its part of `history_missing_from`: a report is judged as a whole.
    """
    rows = fleet.rows
    return History(
        item=opens_id(rows).cumsum() - 1,
        type=places_among(
            rows["equipment_type"], fleet.reference.equipment_types["equipment_type"]
        ),
        year=rows["report_year"].to_numpy(),
        commissioned_year=rows["commissioned_year"].to_numpy(),
        status=places_among(rows["status"], [status.name.lower() for status in Status]),
        last_kr_year=_floats(rows["last_kr_year"]),
        kr_count=_floats(rows["kr_count"]),
        factor=_factors(rows, fleet),
        silent_from=history_missing_from(fleet) if missing is None else missing,
        age_estimated=rows["age_estimated"].to_numpy(np.bool_, na_value=False),
    )


def norm_lives(rows: pd.DataFrame, fleet: Fleet) -> Floats:
    """Each row's norm × G·E."""
    types = fleet.reference.equipment_types
    norm = _floats(types["norm_years"])[
        places_among(rows["equipment_type"], types["equipment_type"])
    ]
    return norm * _factors(rows, fleet)


def history_missing_from(fleet: Fleet) -> Floats:
    """`History.silent_from` for each of `fleet.rows`: NaN unless its report lacks KR history."""
    rows = fleet.rows
    year, unit = rows["report_year"].to_numpy(), rows["unit_id"].cat.codes.to_numpy()
    years = np.flatnonzero(np.bincount(year))
    shape = (len(years), len(rows["unit_id"].cat.categories))
    report = np.searchsorted(years, year)
    report *= shape[1]
    report += unit
    told = rows["last_kr_year"].notna() | rows["kr_count"].notna()
    told |= rows["status"].isin(["awaiting_kr", "in_kr"])
    tells = np.zeros(shape, np.bool_)
    tells.ravel()[report[told]] = True

    blank = ~tells.ravel()[report] & (rows["status"] != "written_off").to_numpy()
    untold = rows.loc[blank, ["equipment_type", "commissioned_year", "usage_group", "climate"]]
    age = year[blank] - untold["commissioned_year"].to_numpy()
    surprisals = surprisal(age / norm_lives(untold, fleet))
    by_report = np.bincount(report[blank], surprisals, tells.size).astype(np.float64).reshape(shape)
    missing = without_history_from(years, tells, by_report).ravel()[report]
    # Nor can a copy of an earlier report show a KR.
    missing[(rows["made_from"] == "last_report").to_numpy()] = years[-1:]
    return missing


def platoons_of(rows: pd.DataFrame) -> Ints:
    """A number that rows of one platoon of one unit share, or `NO_PLATOON`."""
    number = pd.factorize(rows["unit_id"])[0]
    platoon, names = pd.factorize(rows["platoon"])
    number *= len(names)
    number += platoon
    number[platoon < 0] = NO_PLATOON
    return number


def sum_rows(group: Ints, values: Floats, groups: int) -> Floats:
    """From [row, year] to [year, group]."""
    return np.array([np.bincount(group, column, groups) for column in values.T], dtype=np.float64)


def spelled(words: Sequence[str] | pd.Series, places: Ints) -> pd.Series:
    """`words[places]`, without a Python object for each row."""
    return pd.Series(pd.array(words, dtype="str").take(places))


def whole(values: Floats | Ints, blank: Bools | None = None) -> pd.Series:
    """Whole numbers that are blank where `values` is NaN, or where `blank` says."""
    missing = np.isnan(values) if blank is None else np.isnan(values) | blank
    return pd.Series(pd.arrays.IntegerArray(np.where(missing, 0, values).astype(np.int64), missing))


def places_among(column: pd.Series, words: Sequence[str] | pd.Series) -> Ints:
    """Each cell's place among `words`; one past the last where it is blank or not among them."""
    place = {word: number for number, word in enumerate(words)}
    by_code = [place.get(word, len(words)) for word in column.cat.categories]
    # The code of a blank is −1.
    return np.array([*by_code, len(words)])[column.cat.codes]


def _factors(rows: pd.DataFrame, fleet: Fleet) -> Floats:
    factor = np.ones(len(rows))
    for column in ("usage_group", "climate"):
        level, coefficient = levels_of(rows, fleet, column)
        factor *= coefficient[level]
    # So that 0.8 × 0.9 is the same factor as 0.72.
    return factor.round(12, out=factor)


def levels_of(rows: pd.DataFrame, fleet: Fleet, column: str) -> tuple[Ints, Floats]:
    """Each row's level, and each level's coefficient. The last level is that of a blank."""
    given = getattr(fleet.settings.coefficients, column)
    return places_among(rows[column], list(given)), np.array([*given.values(), 1.0])


def _floats(column: pd.Series, blank: float = np.nan) -> Floats:
    return column.to_numpy(dtype=np.float64, na_value=blank)
