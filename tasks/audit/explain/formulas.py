"""Each strategy's fit and formula, and a year's price, with a plan's own numbers in them."""

from collections.abc import Iterator

from krplan.messages import Message
from tasks.audit.explain.stored_plan import StoredPlan
from tasks.audit.showing import by_keys
from tasks.forecasting.strategies import DEFINITIONS
from tasks.texts.wording import figure


def fit_lines(plan: StoredPlan, strategy: str, equipment_type: str) -> Iterator[str]:
    [fit] = plan.rows("parameters", strategy=strategy, equipment_type=equipment_type)
    yield from DEFINITIONS[strategy].explain_fit(fit)
    if fit["note"]:
        yield Message("explain.note", note=by_keys(fit["note"], fit["note_keys"]))


def price_line(plan: StoredPlan, equipment_type: str, year: int) -> str:
    [price] = plan.rows("prices", equipment_type=equipment_type, year=year)
    [reference] = plan.rows("equipment_types", equipment_type=equipment_type)
    if price["work"] == "none":
        return Message("explain.obsolete", year=year, since=reference["obsolete_from_year"])
    modernised = price["work"] == "kr_modernisation" and reference["modernisation_cost"] is not None
    column = "modernisation_cost" if modernised else "kr_cost"
    prices = plan.settings.prices
    index = float(prices.index(plan.year, year))
    return Message(
        "explain.price",
        year=year,
        column=column,
        base=figure(reference[column]),
        index=index,
        price=figure(price["unit_price"]),
        currency=prices.currency,
    )
