"""The rule about prices and their base year, which must move together."""

from collections.abc import Iterator
from statistics import median

import pandas as pd

from krplan.messages import Message
from krplan.money import to_cents
from schemas.findings import Finding
from schemas.fleet import Fleet
from tasks.budget.earlier import in_same_currency
from tasks.identity.plans import PresentNames
from tasks.project.recording import Run
from warehouse import results


def price_base_moved(run: Run, fleet: Fleet) -> Iterator[Finding]:
    """Either alone loses the inflation between two years, or counts it twice."""
    prices, gate = fleet.settings.prices, fleet.settings.gate
    if not prices.inflation:
        return
    base = prices.base_year or fleet.year
    plans = [
        each for each in run.earlier if each.is_plan and each.record["report_year"] <= fleet.year
    ]
    names = PresentNames(run.warehouse, run.earlier)
    for before in reversed(plans):
        if not in_same_currency(before.record["settings"]["prices"]["currency"], fleet):
            return
        was = before.record["settings"]["prices"]["base_year"] or before.record["report_year"]
        stored = pd.DataFrame(
            results.stored(run.warehouse, "equipment_types", before.run_no), dtype=object
        )
        stored = names.of_types(before, stored, fleet.reference)
        ratios = {name: _ratios(stored, fleet, name) for name in ("kr_cost", "modernisation_cost")}
        moved = {
            name: 2 * sum(each != 1 for each in own) > len(own)
            for name, own in ratios.items()
            if own
        }
        is_earlier = before.record["report_year"] < fleet.year
        if was == base and not any(moved.values()) and not is_earlier:
            continue  # A plain rerun must warn again.
        for column in moved:
            if was < base and not moved[column] and (not prices.base_year or any(moved.values())):
                message = Message(
                    "plan_finding.base_year_moved", run_no=before.run_no, was=was, base=base
                )
            elif was == base and moved[column] and _is_indexation(median(ratios[column]), fleet):
                change = median(ratios[column]) - 1
                message = Message(
                    "plan_finding.prices_moved", run_no=before.run_no, change=change, base=base
                )
            else:
                continue
            value = f"{was} → {base}"
            yield from gate.findings("price_base_moved", message, column=column, value=value)
            break
        return


def _ratios(stored: pd.DataFrame, fleet: Fleet, column: str) -> list[float]:
    """Each type's present price over that in the earlier plan."""
    now = fleet.reference.equipment_types.set_index("equipment_type")[column].dropna().to_dict()
    pairs = zip(stored["equipment_type"], stored[column], strict=True)
    return [now[name] / to_cents(price) for name, price in pairs if price and name in now]


def _is_indexation(ratio: float, fleet: Fleet) -> bool:
    """While the base year is the latest, only a rise like a year's inflation is suspect."""
    prices = fleet.settings.prices
    base = prices.base_year or fleet.year
    if base != fleet.year:
        return base < fleet.year
    rate = float(prices.index(fleet.year, base + 1)) - 1
    return bool(rate) and 0.5 <= (ratio - 1) / rate <= 2
