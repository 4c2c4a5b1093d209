"""The demo's sizes and invoices. Their random numbers are their own, and change no other input."""

from random import Random

import pandas as pd

from tasks.demo import tables
from tasks.demo.equipment import EQUIPMENT, LAST_REPORT

SIZE = "weight"
_FIRST_INVOICES = 2016
# A KR's price goes with weight to this power, and scatters about that by this share.
_ELASTICITY, _SCATTER = 0.7, 0.22
_WEIGHT_SPREAD = 0.3
# So many kilograms of an item cost a rouble to overhaul.
_WEIGHT_OF_A_ROUBLE = 0.004
# One KR in so many is paid in two parts, and one has a credit note.
_IN_TWO_PARTS, _CREDITED = 12, 40
_SLIP_YEAR = 2021


def with_sizes(rows: pd.DataFrame) -> pd.DataFrame:
    """An item's weight in kilograms is the same in every report."""
    items = list(zip(rows["equipment_type"], rows["item_id"], strict=True))
    weights = {item: _weight(*item) for item in set(items)}
    return rows.assign(**{SIZE: [weights[item] for item in items]})


def _weight(name: str, item_id: str) -> int:
    spread = Random(f"{name} {item_id}").lognormvariate(0, _WEIGHT_SPREAD)
    return int(round(_usual_weight(name) * spread, -1))


def _usual_weight(name: str) -> float:
    return EQUIPMENT[name].kr_cost * _WEIGHT_OF_A_ROUBLE


def kr_log(rows: pd.DataFrame, reference: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The KRs of `rows`, which have sizes. Where `actual_spending` has a sum, they add up to it."""
    random, prices = Random(3), tables.settings().prices
    spent = reference["actual_spending"].set_index(["year", "equipment_type"])["spent"]
    repairs = rows[(rows["last_kr_year"] == rows["report_year"]).fillna(False)]
    repairs = repairs[repairs["report_year"] >= _FIRST_INVOICES]
    offers = reference["contractors"].groupby("equipment_type")
    log = []
    for (year, name), own in repairs.groupby(["report_year", "equipment_type"]):
        usual = EQUIPMENT[name].price_in(year) * float(prices.index(LAST_REPORT, year))
        takers = offers.get_group(name)[["contractor", "price_factor"]].to_numpy().tolist()
        done_by = [random.choices(takers, [3, 1][: len(takers)])[0] for _ in range(len(own))]
        costs = [
            usual * factor * (weight / _usual_weight(name)) ** _ELASTICITY
            * random.lognormvariate(-(_SCATTER**2), _SCATTER)
            for weight, (_, factor) in zip(own[SIZE], done_by, strict=True)
        ]  # fmt: skip
        total = spent.get((year, name), round(sum(costs), -2))
        amounts = [int(round(cost * total / sum(costs), -2)) for cost in costs]
        amounts[0] += int(total) - sum(amounts)
        for item_id, amount, (contractor, _) in zip(own["item_id"], amounts, done_by, strict=True):
            log += [(name, item_id, year, part, contractor) for part in _invoiced(amount, random)]
    table = pd.DataFrame(log, columns=["equipment_type", "item_id", "year", "cost", "contractor"])
    # Typed in kopecks, for the plan to find.
    table.loc[table["year"].searchsorted(_SLIP_YEAR), "cost"] *= 100
    return table


def _invoiced(amount: int, random: Random) -> list[int]:
    if not random.randrange(_IN_TWO_PARTS):
        advance = round(amount * 3 // 10, -3)
        return [advance, amount - advance]
    if not random.randrange(_CREDITED):
        credit = round(amount // 10, -3)
        return [amount + credit, -credit]
    return [amount]
