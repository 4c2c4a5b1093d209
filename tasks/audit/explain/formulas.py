"""Each strategy's fit and formula, and a year's price, with a plan's own numbers in them."""

from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from math import floor

from krplan.messages import Message, joined
from krplan.money import from_cents, inflation_index, times, to_cents
from tasks.audit.explain.stored_plan import StoredPlan
from tasks.audit.showing import by_keys
from tasks.forecasting.strategies import DEFINITIONS
from tasks.texts.wording import figure
from warehouse.connection import Row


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
    column: str = "modernisation_cost" if modernised else "kr_cost"
    base = reference[column]
    # A plan of the first release has no such row, and only typed prices.
    own = next(
        iter(plan.rows("type_prices", equipment_type=equipment_type, work=price["work"])), None
    )
    if own and own["source"] != "typed":
        base, column = (
            own["price"],
            Message(f"explain.price_from.{own['source']}", count=own["invoices"]),
        )
    line = Message(
        "explain.price",
        year=year,
        column=column,
        base=figure(base),
        index=float(_index(plan, own, year)),
        price=figure(price["unit_price"]),
        currency=plan.settings.prices.currency,
    )
    by_trend = own and own["follows_trend"] and Message("explain.by_trend", trend=own["trend"])
    return joined([line, by_trend]) if by_trend else line


def own_prices_line(plan: StoredPlan, equipment_type: str) -> str:
    """Empty where the type's items are all priced alike."""
    differ = plan.rows("item_prices", equipment_type=equipment_type)
    return Message("explain.own_prices") if differ else ""


def item_price_lines(plan: StoredPlan, key: Row, years: Sequence[int]) -> Iterator[str]:
    """How the item's price in each of `years` follows from its quote, or from its type's."""
    name, prices = key["equipment_type"], plan.settings.prices
    own = next(iter(plan.rows("item_prices", **key)), None)
    for year in years:
        said = {"year": year, "currency": prices.currency}
        if own and own["quote"] is not None:
            index = prices.index(plan.year, year) / prices.index(plan.year, own["quote_year"])
            price = figure(from_cents(times(to_cents(own["quote"]), index)))
            quote = {"quote": figure(own["quote"]), "of": own["quote_year"]}
            yield Message("explain.quote", index=float(index), price=price, **quote, **said)
            continue
        yield price_line(plan, name, year)
        if own and own["size_factor"] != 1:
            [work] = (row["work"] for row in plan.rows("prices", equipment_type=name, year=year))
            [kind] = plan.rows("type_prices", equipment_type=name, work=work)
            base = floor(to_cents(kind["price"]) * own["size_factor"] + 0.5)
            yield Message(
                "explain.sized",
                header=prices.size,
                size=figure(own["size"]),
                factor=own["size_factor"],
                base=figure(from_cents(base)),
                price=figure(from_cents(times(base, _index(plan, kind, year)))),
                **said,
            )


def contractor_lines(plan: StoredPlan, key: Row, names: Collection[str]) -> Iterator[str]:
    if any(row["quote"] is not None for row in plan.rows("item_prices", **key)):
        return
    yield Message("explain.contractor")
    for row in plan.rows("offers", equipment_type=key["equipment_type"]):
        if row["factor_from_invoices"] and row["contractor"] in names:
            yield Message(
                "explain.invoiced_factor", name=row["contractor"], factor=row["price_factor"]
            )


def _index(plan: StoredPlan, kind: Row | None, year: int) -> Fraction:
    prices = plan.settings.prices
    if kind and kind["follows_trend"]:
        return inflation_index(Decimal(str(kind["trend"])), prices.base_year or plan.year, year)
    return prices.index(plan.year, year)
