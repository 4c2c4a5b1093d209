"""Each strategy's fit and formula, and a year's price, with a plan's own numbers in them."""

from collections.abc import Iterator

from tasks.audit.explain.stored_plan import StoredPlan
from tasks.texts.plain_text import figure
from warehouse.connection import Row


def fit_lines(plan: StoredPlan, strategy: str, equipment_type: str) -> Iterator[str]:
    [fit] = plan.rows("parameters", strategy=strategy, equipment_type=equipment_type)
    said = {name: figure(value) for name, value in fit.items()}
    if fit["scale"] is None:
        yield f"Due year = start of the life + the norm of {said['norm_years']} years."
    elif strategy == "condition":
        yield from _condition_lines(fit, said)
    else:
        yield from _risk_lines(fit, said)
    if fit["note"]:
        yield f"Note: {fit['note']}"


def price_line(plan: StoredPlan, equipment_type: str, year: int) -> str:
    [price] = plan.rows("prices", equipment_type=equipment_type, year=year)
    [reference] = plan.rows("equipment_types", equipment_type=equipment_type)
    if price["work"] == "none":
        return f"No KR in {year}: the type is obsolete from {reference['obsolete_from_year']}."
    modernised = price["work"] == "kr_modernisation" and reference["modernisation_cost"] is not None
    column = "modernisation_cost" if modernised else "kr_cost"
    prices = plan.settings.prices
    index = float(prices.index(plan.year, year))
    return (
        f"Unit price in {year} = {column} {figure(reference[column])} × inflation index "
        f"{index:.12g} = {figure(price['unit_price'])} {prices.currency}."
    )


def _condition_lines(fit: Row, said: Row) -> Iterator[str]:
    yield (
        f"Weibull by moments, from {fit['events']:,} completed first lives with "
        f"mean {said['mean']} and variance {said['variance']}: scale a = {said['scale']}, "
        f"shape c = {said['shape']}, mode {said['mode']}."
    )
    yield (
        "Due year = start of the life + G·E × duration, rounded half up. An item on its own lasts "
        "the mode. A platoon's group lasts until its chain is likeliest in S1, plus one KR's "
        "length for each place in the queue."
    )


def _risk_lines(fit: Row, said: Row) -> Iterator[str]:
    yield (
        f"Weibull by maximum likelihood, from {fit['events']:,} ended and {fit['censored']:,} "
        f"censored lives: scale a = {said['scale']} for a first life and {said['later_scale']} "
        f"for later ones, shape c = {said['shape']}."
    )
    yield "A life outlasts age x with chance S(x) = exp(−(x / (a·G·E))^c)."
    if fit["write_off_scale"] is None:
        yield "The type's family has no write-offs to allow for: K = 1."
    else:
        yield (
            f"An item outlasts service age s with chance W(s) = exp(−(s / "
            f"{said['write_off_scale']})^{said['write_off_shape']}), so K = W(s + k) / W(s)."
        )
    yield (
        "Chance of the next KR k years ahead = K × (S(x + k − 1) − S(x + k)) / S(x). "
        "Expected KRs add the further ones that can follow it within the period."
    )
