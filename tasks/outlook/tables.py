"""Projections as tables. Each total is the sum of its types' rows, to the cent."""

from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from krplan.arrays import Floats, Ints
from krplan.messages import Message
from krplan.money import storable
from krplan.renewal.intervals import Bounds
from krplan.renewal.model import FleetModel, Proposal
from krplan.renewal.projection import Projection
from schemas.forecast import COUNT_DECIMALS

_MONEY = ("kr_cost", "purchase_cost", "waiting_cost")
_COUNTS = [each.name for each in fields(Projection) if each.name not in _MONEY]
_BOUND_DIGITS = 3


def by_type(
    model: FleetModel, course: Projection, proposal: Proposal | None = None
) -> dict[str, Any]:
    """The columns by [year, type]. What the proposal costs stays as it is."""
    columns = {name: _rounded(getattr(course, name)) for name in _COUNTS}
    settled = np.zeros_like(course.kr_cost)
    if proposal is not None and proposal.cost is not None:
        settled[: proposal.years] = proposal.cost
    bought = np.where(course.replaced > 0, course.replaced, 1)
    return columns | {
        "kr_cost": _cents(settled) + _priced(course.kr_cost - settled, model.kr_price),
        "purchase_cost": _priced(course.purchase_cost, np.rint(course.purchase_cost / bought)),
        "waiting_cost": _priced(course.waiting_cost, model.kr_price),
    }


def rows(columns: dict[str, Floats], years: range, names: list[str]) -> pd.DataFrame:
    keys = {"year": np.repeat(years, len(names)), "equipment_type": names * len(years)}
    return _with_means(pd.DataFrame(keys | {name: c.ravel() for name, c in columns.items()}))


def totals(columns: dict[str, Floats], years: range) -> pd.DataFrame:
    sums = {name: cells.sum(axis=1) for name, cells in columns.items()}
    sums |= {name: _rounded(sums[name]) for name in _COUNTS}
    return _with_means(pd.DataFrame({"year": years, **sums}))


def bound_columns(bounds: Bounds, central: pd.DataFrame) -> dict[str, Floats | Ints]:
    """Rounded outwards, and never so as to leave out the `central` figure."""
    columns = {}
    for name, ends in vars(bounds).items():
        centre = central[name].to_numpy()
        low, high = np.minimum(ends[0], centre), np.maximum(ends[1], centre)
        step = np.full(len(centre), 10.0**-_BOUND_DIGITS if name == "serviceable_share" else 1)
        if name in _MONEY:
            step = np.maximum(10 ** (np.ceil(np.log10(high + 1)) - _BOUND_DIGITS), 1)
        low, high = np.floor(low / step + 1e-6) * step, np.ceil(high / step - 1e-6) * step
        # Where nothing is uncertain, rounding must not make it seem so.
        is_exact = (name in _MONEY) & np.isclose(ends[0], ends[1], rtol=1e-9)
        for side, end in (("low", low), ("high", high)):
            cells = np.where(is_exact, centre, end)
            columns[f"{name}_{side}"] = _cents(cells) if name in _MONEY else _rounded(cells)
    return columns


def _with_means(table: pd.DataFrame) -> pd.DataFrame:
    held = table["held"].where(table["held"] > 0)
    out = np.minimum(table["waiting"] + table["in_kr"], held)
    return table.assign(
        mean_age=(table["item_years"] / held).round(2),
        serviceable_share=(1 - out / held).round(COUNT_DECIMALS),
    )


def _rounded(counts: Floats) -> Floats:
    # Adding 0 turns −0 into 0.
    return counts.round(COUNT_DECIMALS) + 0.0


def _priced(cost: Floats, price: Floats) -> Ints:
    """`cost` as whole millionths of `price`, rounded down so that it stays within a budget.

    The last digits of a float differ between machines, and a plan must verify on any.
    """
    count = np.divide(cost, price, np.zeros_like(cost), where=price > 0)
    millionths = np.floor(np.maximum(count, 0) * 10**COUNT_DECIMALS + 1e-3)
    whole, part = np.divmod(millionths, 10**COUNT_DECIMALS)
    return _cents(whole * price + np.floor(part * price / 10**COUNT_DECIMALS))


def _cents(amounts: Floats) -> Ints:
    storable(int(amounts.sum()), Message("too_costly.outlook"))
    return np.rint(amounts).astype(np.int64)
