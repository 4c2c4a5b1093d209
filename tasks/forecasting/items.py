"""The tables with a row for each item or life."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from krplan.arrays import Bools, Floats
from krplan.lives import Outcome
from schemas.fleet import Fleet
from schemas.forecast import Chances, Items, Lives
from schemas.vocabulary import STRATEGIES, WORKS
from tasks.forecasting.encoding import spelled, whole
from tasks.forecasting.strategies import Expectations, Fits

_ITEM = ["unit_id", "item_id", "equipment_type"]
# Fine enough that a unit's probabilities add up to its count.
_PROBABILITY_DECIMALS = 10


class States(NamedTuple):
    """By held item. Each item is in exactly one."""

    due: Bools
    later: Bools
    backlog: Bools
    overdue: Bools
    obsolete: Bools


def item_states(strategy: str, fits: Fits, expectations: Expectations) -> States:
    held, period = fits.lives.held, expectations.period
    due_year = expectations.predictions[strategy].due_year
    reached = due_year <= period[-1]
    obsolete = reached & (_work_year(due_year, period) >= fits.types.obsolete_from_year[held.type])
    overdue = (due_year < period[0]) & ~obsolete
    due = reached & ~obsolete & ~overdue
    return States(due, ~reached & ~held.waiting, held.waiting, overdue, obsolete)


def items_table(fleet: Fleet, fits: Fits, expectations: Expectations) -> pd.DataFrame:
    """By strategy, type and item."""
    held, period = fits.lives.held, fleet.period
    retires = fits.types.retirement_year(held.type, held.commissioned_year, period[0])
    shared = fleet.held[[*_ITEM, "status", "platoon"]].assign(
        life_start_year=held.start_year,
        life_start_estimated=~held.start_known,
        factor=held.factor,
        retirement_year=whole(retires, np.isinf(retires)),
    )

    def rows(strategy: str) -> pd.DataFrame:
        prediction = expectations.predictions[strategy]
        due_year = prediction.due_year
        states = item_states(strategy, fits, expectations)
        # An item without a due year is given the work of the years after the period.
        work_year = np.where(np.isnan(due_year) & states.later, period.stop, due_year)
        return shared.assign(
            strategy=spelled([strategy], np.zeros(len(held), np.int64)),
            due_year=whole(due_year),
            work=spelled(WORKS, fits.types.work(held.type, _work_year(work_year, period))),
            state=spelled(States._fields, np.argmax(states, axis=0)),
            **prediction.columns,
        )

    return Items.build(pd.concat(map(rows, STRATEGIES), ignore_index=True))


def probabilities_table(fleet: Fleet, fits: Fits, expectations: Expectations) -> pd.DataFrame:
    """By type, item and year, without the backlog."""
    period, risk = fleet.period, expectations.risk
    serving = np.flatnonzero(~fits.lives.held.waiting)
    repairable = fits.types.repairable(period).T[fits.lives.held.type]

    def cells(probabilities: Floats) -> Floats:
        return (probabilities * repairable)[serving].round(_PROBABILITY_DECIMALS).ravel()

    items = fleet.held[_ITEM].take(np.repeat(serving, len(period)))
    return Chances.build(
        items.assign(
            year=np.tile(period, len(serving)),
            next_kr=cells(risk.next_kr),
            expected=cells(risk.expected),
        )
    )


def lives_table(fleet: Fleet, fits: Fits) -> pd.DataFrame:
    """By type, item and time."""
    lives = fits.lives
    return Lives.build(
        {
            "equipment_type": spelled(fits.types.names, lives.type),
            "item_id": spelled(fleet.rows["item_id"], lives.row),
            "first": lives.first,
            "start_year": whole(lives.start_year),
            "end_year": whole(lives.end_year),
            "outcome": spelled([outcome.name.lower() for outcome in Outcome], lives.outcome),
            "entry": lives.entry,
            "time": lives.time,
            "upper": lives.upper,
            "factor": lives.factor,
        }
    )


def _work_year(due_year: Floats, period: range) -> Floats:
    """The backlog and the overdue can be repaired in the period's first year at the earliest."""
    return np.fmax(due_year, period[0])
