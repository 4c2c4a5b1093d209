from tasks.forecasting.strategies.base import StoredItem
from tasks.forecasting.strategies.norm import Norm
from tests.fleets import fleet, item_rows
from tests.tasks.forecasting.plans import of, planned

YEARS = range(2020, 2026)


def metered(name, yearly, kr_years=(), blank=()):
    """Commissioned in mid-2020."""
    return [
        row | {"meter": None if year in blank else yearly * (year - 2019.5)}
        for year, row in zip(YEARS, item_rows(name, 2020, YEARS, kr_years), strict=True)
    ]


def test_an_item_is_due_at_whichever_norm_it_reaches_first():
    rows = [
        *metered("busy", 1000),  # 5,500 h now, 7,000 in mid-2027
        *metered("gap", 1000, blank=(2024, 2025)),
        *metered("idle", 100),
        *metered("past", 2000),  # 7,000 h at the end of 2023
        *metered("repaired", 2000, kr_years=(2024,)),  # 3,000 h since, 7,000 at the end of 2027
        *metered("unread", 1000, blank=YEARS),
    ]
    types = [{"equipment_type": "pump", "norm_years": 10, "norm_meter": 7000, "meter_unit": "h"}]
    forecast = planned(fleet(rows, types))
    items = of(forecast.items, "norm")
    assert items["due_year"].tolist() == [2027, 2027, 2030, 2023, 2027, 2030]
    assert of(forecast.totals, "norm")["count"].tolist() == [0, 3, 0]

    [fit] = of(forecast.parameters, "norm").to_dict("records")
    stored = StoredItem(items.iloc[0].to_dict(), fit, {"report_year": 2025}, True)
    told = " ".join([*Norm.explain_fit(fit), *Norm.explain_item(stored)])
    for part in (
        "reaches 7,000 h",
        "run 5,500 h",
        "1,000 h a year",
        "2030, and that of use in 2027",
    ):
        assert part in told
