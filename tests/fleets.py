"""Fleets built in memory, without files or a warehouse."""

from functools import cache

import numpy as np
import pandas as pd

from krplan.money import to_cents
from krplan.simulation import FleetDesign, simulate_fleet
from schemas.fleet import Fleet, FleetRows
from schemas.inputs import REFERENCE_MODELS, Reference
from schemas.reference import REFERENCE_TABLES
from schemas.settings import Settings
from schemas.vocabulary import STATUSES
from tasks.demo import tables
from tests.outside_data import outside_data

_ROW_DEFAULTS = {
    "report_year": 2025,
    "unit_id": "A",
    "equipment_type": "pump",
    "status": "in_service",
}
_TYPE_DEFAULTS = {"norm_years": 8, "kr_cost": 1000, "kr_duration_years": 1, "priority": 1}


def fleet(rows, types=None, *, year=None, settings=None, **reference):
    """A `Fleet` from dicts or frames, with money in whole currency units, as in the files.

        fleet([{"item_id": "1", "commissioned_year": 2018}], settings={"plan": {"years": 5}})

    A row is by default a pump in service in unit A in 2025; a type has a norm of 8 and costs 1000.
    Other keywords are reference tables, such as `contractors`.
    """
    rows = _filled(rows, _ROW_DEFAULTS)
    year = year or int(rows["report_year"].max())
    if types is None:
        types = {"equipment_type": rows["equipment_type"].unique()}
    known = rows[rows["report_year"] <= year]
    return Fleet(
        year=year,
        rows=FleetRows.build(known.sort_values(["equipment_type", "item_id", "report_year"])),
        reference=Reference(
            _table("equipment_types", _filled(types, _TYPE_DEFAULTS).sort_values("equipment_type")),
            **{name: _table(name, table) for name, table in reference.items()},
        ),
        settings=Settings.model_validate(settings or {}),
    )


def item_rows(item_id, commissioned_year, years, kr_years=(), **columns):
    """One item's rows for the report `years`, with its KRs in `kr_years`."""
    return [
        {
            "report_year": year,
            "item_id": item_id,
            "commissioned_year": commissioned_year,
            "last_kr_year": max((kr for kr in kr_years if kr <= year), default=None),
            "kr_count": sum(kr <= year for kr in kr_years),
            **columns,
        }
        for year in years
    ]


@cache
def demo_fleet(year=None):
    """The fleet of `krplan demo`. It is shared between tests: do not change its frames."""
    rows = tables.reports()
    reference = tables.reference(rows)
    types = reference.pop("equipment_types")
    return fleet(rows, types, year=year, settings=tables.settings(), **reference)


@cache
def madison_fleet(year=None):
    """The real bus fleet; skips the test where that data is absent."""
    folder = outside_data("madison-buses")
    reports = [pd.read_csv(file, dtype={"item_id": str}) for file in folder.glob("reports/*.csv")]
    types = pd.read_csv(folder / "reference" / "equipment_types.csv")
    return fleet(pd.concat(reports), types, year=year)


def simulated_rows(seed, types=3, **design):
    """Report rows of `krplan.simulation`, spread over units and platoons. Types are t0, t1, …

    An item with a factor of 0.8 is in the usage group `training`.
    """
    random = np.random.default_rng(seed)
    laws = random.uniform(7, 12, types), random.uniform(2.5, 5, types)
    history = simulate_fleet(FleetDesign(*laws, **design), seed)
    return pd.DataFrame(
        {
            "report_year": history.year,
            "unit_id": [f"unit {item % 3}" for item in history.item],
            "item_id": [f"{item:05}" for item in history.item],
            "equipment_type": [f"t{kind}" for kind in history.type],
            "commissioned_year": history.commissioned_year,
            "status": np.array(STATUSES)[history.status],
            "last_kr_year": history.last_kr_year,
            "kr_count": history.kr_count,
            "platoon": [str(item % 2) if item % 5 else None for item in history.item],
            "usage_group": np.where(history.factor == 0.8, "training", None),
        }
    )


def _filled(table, defaults):
    frame = pd.DataFrame(table).reset_index(drop=True)
    return frame.assign(
        **{
            name: frame[name].astype(object).fillna(value) if name in frame else value
            for name, value in defaults.items()
        }
    )


def _table(name, table):
    model = REFERENCE_MODELS[name]
    frame = pd.DataFrame(table)
    for column in set(model.money_columns()) & set(frame):
        cents = [None if pd.isna(amount) else to_cents(str(amount)) for amount in frame[column]]
        frame[column] = pd.array(cents, dtype="Int64")
    columns = REFERENCE_TABLES[name].columns.values()
    defaults = {each.name: each.default for each in columns if each.default is not None}
    return model.build(_filled(frame, defaults) if len(frame) else frame)
