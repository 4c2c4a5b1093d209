"""Forecasts for tests, and what must hold of any of them."""

import pickle
from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pandas as pd

from krplan.batches import in_turn
from schemas.vocabulary import STRATEGIES
from tasks import forecasting
from tests.fleets import fleet, simulated_rows

LIVELY = {"factors": (1, 0.8), "waiting": 0.3, "write_off_scale": 30, "later_ratio": 0.8}
TYPES = [
    {"equipment_type": "t0", "kr_cost": "1234.57", "obsolete_from_year": 2027},
    {
        "equipment_type": "t1",
        "kr_cost": "987654321.99",
        "modernisation_from_year": 2027,
        "modernisation_cost": "1999999999.01",
    },
    {"equipment_type": "t2", "kr_cost": "0.03", "family": "other", "kr_duration_years": 0.5},
    {"equipment_type": "t3 without items"},
]
OPTIONAL = ["status", "last_kr_year", "kr_count", "platoon", "usage_group"]


def in_2025(rows, status):
    return rows.assign(status=rows["status"].mask(rows["report_year"] == 2025, status))


ODD_REPORTS = {
    "one year": lambda rows: rows[rows["report_year"] == 2025],
    "gaps": lambda rows: rows[rows["report_year"].isin([2021, 2024, 2025])],
    "no KR at all": lambda rows: rows.assign(status="in_service", last_kr_year=None, kr_count=0),
    "all written off": lambda rows: in_2025(rows, "written_off"),
    "never in service": lambda rows: rows.assign(status="written_off"),
    "all waiting": lambda rows: in_2025(rows, "awaiting_kr"),
    "all in KR": lambda rows: in_2025(rows, "in_kr"),
    "required columns only": lambda rows: rows.drop(columns=OPTIONAL),
    "counts without years": lambda rows: rows.drop(columns="last_kr_year"),
    "one new item": lambda rows: (
        rows.tail(1).drop(columns=OPTIONAL).assign(report_year=2025, commissioned_year=2025)
    ),
}


def lively_rows(seed=1, **design):
    return simulated_rows(seed, **({"items": 60, "first_year": 2021} | LIVELY | design))


def lively_fleet(rows, year=None, **plan):
    settings = {
        "plan": {"simulations": 200, **plan},
        "prices": {"inflation": "0.037"},
        "coefficients": {"usage_group": {"training": 0.8}},
    }
    return fleet(rows, TYPES, year=year, settings=settings)


def planned(fleet, mapper=in_turn):
    fits = forecasting.fit(fleet)
    return forecasting.cost(fleet, fits, forecasting.forecast(fleet, fits, mapper))


def elsewhere(label, work, batches):
    """A mapper that, like a cluster, works on copies and in an order of its own."""

    def copied(value):
        return pickle.loads(pickle.dumps(value))

    return [copied(copied(work)(copied(batch))) for batch in batches[::-1]][::-1]


def of(table, strategy):
    return table[table["strategy"] == strategy].reset_index(drop=True)


def assert_same(one, other):
    for name, table in vars(one).items():
        if isinstance(table, pd.DataFrame):
            pd.testing.assert_frame_equal(table, vars(other)[name], check_exact=True, obj=name)
        elif name != "weighings":
            np.testing.assert_array_equal(table, vars(other)[name])


def assert_sound(fleet, forecast):
    _assert_complete(fleet, forecast)
    _assert_sums(forecast)
    _assert_items_add_up(forecast)
    for risk in (of(forecast.volumes, "risk"), of(forecast.totals, "risk")):
        weighted = risk["recent"] + risk["model_weight"] * (risk["model"] - risk["recent"])
        assert np.allclose(risk["count"], weighted, rtol=1e-5, atol=1e-4)
    for table in (forecast.volumes, forecast.totals, forecast.period_totals):
        risk = of(table, "risk")
        assert risk["count"].between(risk["low"], risk["high"]).all(skipna=False)
        assert risk["cost"].between(risk["cost_low"], risk["cost_high"]).all(skipna=False)
        assert table.loc[table["strategy"] != "risk", "low"].isna().all()


def _assert_complete(fleet, forecast):
    types = fleet.reference.equipment_types["equipment_type"]
    item = ["unit_id", "equipment_type", "item_id"]
    assert _tuples(forecast.volumes, ["strategy", "year", "equipment_type"]) == [
        (strategy, year, name) for strategy in STRATEGIES for year in fleet.period for name in types
    ]
    assert _tuples(forecast.parameters, ["strategy", "equipment_type"]) == [
        (strategy, name) for strategy in STRATEGIES for name in types
    ]
    for strategy in STRATEGIES:
        assert _tuples(of(forecast.items, strategy), item) == _tuples(fleet.held, item)
        assert of(forecast.totals, strategy)["year"].tolist() == list(fleet.period)


def _assert_sums(forecast):
    """As an auditor would redo them from the printed figures."""
    for row in forecast.units.merge(forecast.prices).to_dict("records"):
        exact = Decimal(str(row["count"])) * row["unit_price"]
        assert row["cost"] == exact.quantize(1, ROUND_HALF_UP)
    extras = ["backlog", "overdue", "obsolete"]
    for parts, whole, keys, more in (
        (forecast.units, forecast.volumes, ["strategy", "year", "equipment_type"], []),
        (forecast.volumes, forecast.totals, ["strategy", "year"], extras),
        (forecast.totals, forecast.period_totals, ["strategy"], []),
    ):
        for column in ["count", "cost", *more]:
            assert _sums(parts, keys, column) == _sums(whole, keys, column)


def _assert_items_add_up(forecast):
    items, volumes = forecast.items.assign(one=1), forecast.volumes
    keys = ["strategy", "equipment_type"]
    for state in ("backlog", "overdue"):
        assert _sums(items[items["state"] == state], keys, "one") == _sums(volumes, keys, state)
    for strategy in ("norm", "condition"):
        own, counts = of(items, strategy), of(volumes, strategy)
        obsolete, due = own[own["state"] == "obsolete"], own[own["state"] == "due"]
        assert _sums(obsolete, keys, "one") == _sums(counts, keys, "obsolete")
        assert _sums(due, ["due_year", *keys], "one") == _sums(counts, ["year", *keys], "count")
    cell = ["year", "unit_id", "equipment_type"]
    chances = forecast.chances.groupby(cell)["expected"].sum()
    counts = of(forecast.units, "risk").set_index(cell)["count"]
    assert np.allclose(chances.reindex(counts.index, fill_value=0), counts, rtol=0, atol=1e-6)


def _tuples(table, columns):
    return list(zip(*(table[name].tolist() for name in columns), strict=True))


def _sums(table, keys, column):
    sums = {}
    for *key, value in _tuples(table, [*keys, column]):
        sums[tuple(key)] = sums.get(tuple(key), 0) + Decimal(str(value))
    return {key: total for key, total in sums.items() if total}
