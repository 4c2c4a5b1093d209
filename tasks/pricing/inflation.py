"""The set inflation over years for which the plan itself needs no rate."""

from math import prod

from schemas.fleet import Fleet


def rise(fleet: Fleet, since: int, until: int) -> float:
    """Prices of `until` over those of `since`. A year without a rate has the nearest year's."""
    if until < since:
        return 1 / rise(fleet, until, since)
    rates = fleet.settings.prices.inflation
    if not isinstance(rates, dict):
        return float(1 + rates) ** (until - since)
    years = range(since + 1, until + 1) if rates else ()
    return prod(float(1 + rates[min(rates, key=lambda own: abs(own - year))]) for year in years)


def planned_rate(fleet: Fleet) -> float:
    """The mean over the period."""
    return rise(fleet, fleet.year, fleet.period[-1]) ** (1 / len(fleet.period)) - 1
