"""The demo's reports and reference tables, as a planner would receive them."""

from importlib.resources import files
from random import Random

import pandas as pd

from krplan.money import times
from schemas.reference import REFERENCE_TABLES
from schemas.settings import SETTINGS_FILE, Settings, parse_settings
from tasks.demo import history
from tasks.demo.equipment import EQUIPMENT, LAST_REPORT

SETTINGS = files("tasks.demo") / "project" / SETTINGS_FILE

# Contractor, family, yearly capacity for each type of the family, price factor.
_CONTRACTS = (
    ("Central Repair Works", "earthmoving", 16, 1.0),
    ("Central Repair Works", "vehicles", 20, 1.0),
    ("Eastern Motor Plant", "vehicles", 12, 1.08),
    ("Eastern Motor Plant", "power", 10, 1.12),
    ("Lakeside Electrical", "power", 20, 1.0),
    ("Riverside Hydraulics", "pumps", 22, 0.97),
    ("Riverside Hydraulics", "earthmoving", 6, 1.1),
    ("Valley Machine Shop", "pumps", 15, 1.05),
)


def settings() -> Settings:
    return parse_settings(SETTINGS.read_bytes())


def reports() -> pd.DataFrame:
    whole = ("last_kr_year", "meter", "meter_at_last_kr", "condition_grade")
    rows = pd.DataFrame(history.reports())
    return rows.astype(dict.fromkeys(whole, "Int64"))


def reference(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The tables of reference/ that go with the reports `rows`. Money is in whole roubles."""
    tables = {
        "equipment_types": _equipment_types(),
        "contractors": _contractors(),
        "authorised_strength": _authorised_strength(rows),
        "actual_spending": _actual_spending(rows),
        "deliveries": pd.DataFrame(
            {"equipment_type": "Pump P-400", "year": [2027, 2028], "count": 12}
        ),
    }
    return {
        name: table.reindex(columns=list(REFERENCE_TABLES[name].columns)).convert_dtypes()
        for name, table in tables.items()
    }


def _equipment_types() -> pd.DataFrame:
    names = REFERENCE_TABLES["equipment_types"].columns
    return pd.DataFrame(
        {name: getattr(each, name, each.name) for name in names} for each in EQUIPMENT.values()
    )


def _contractors() -> pd.DataFrame:
    contracts = [
        (contractor, equipment.name, capacity, price_factor)
        for contractor, family, capacity, price_factor in _CONTRACTS
        for equipment in EQUIPMENT.values()
        if equipment.family == family
    ]
    return pd.DataFrame(contracts, columns=list(REFERENCE_TABLES["contractors"].columns))


def _authorised_strength(rows: pd.DataFrame) -> pd.DataFrame:
    """What the units hold, and here and there a platoon that they still lack."""
    random = Random(1)
    held = rows[(rows["report_year"] == LAST_REPORT) & (rows["status"] != "written_off")]
    table = held.groupby(["unit_id", "equipment_type"]).size().reset_index(name="authorised")
    table["authorised"] += [
        EQUIPMENT[name].platoon_size * (random.random() < 0.15) for name in table["equipment_type"]
    ]
    return table


def _actual_spending(rows: pd.DataFrame) -> pd.DataFrame:
    """The last three years' KRs, at a little over or under the list price."""
    random = Random(2)
    prices = settings().prices
    repairs = rows[(rows["last_kr_year"] == rows["report_year"]).fillna(False)]
    recent = repairs[repairs["report_year"] > LAST_REPORT - 3]
    spending = []
    for (year, name), count in recent.groupby(["report_year", "equipment_type"]).size().items():
        listed = times(count * EQUIPMENT[name].price_in(year), prices.index(LAST_REPORT, year))
        spending.append((year, name, int(round(listed * random.uniform(0.95, 1.1), -2))))
    return pd.DataFrame(spending, columns=list(REFERENCE_TABLES["actual_spending"].columns))
