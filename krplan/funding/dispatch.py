"""From numbers of starts to named items, year by year, without a solver."""

import numpy as np

from krplan.arrays import Ints
from krplan.funding.need import rank_within
from krplan.funding.pool import Pool
from krplan.funding.schedule import Budgets, Schedule


def place(pool: Pool, counts: Ints) -> Schedule:
    """A schedule with at most `counts` starts by [type, year], and nearly always exactly that many.

    Items are served in their order, unless that leaves starts unused because the rest of the
    need has piled up in a few platoons. Then the longest queues go first, after the backlog.
    """
    starts = _serve(pool, counts, longest_first=False)
    if (pool.counts(starts) != counts).any():
        other = _serve(pool, counts, longest_first=True)
        short = (pool.counts(starts) != counts).any(axis=1)
        better = short & (pool.years_waited(other) < pool.years_waited(starts))
        starts = np.where(better[pool.row], other, starts)
    return Schedule.of(pool, starts)


def _serve(pool: Pool, counts: Ints, *, longest_first: bool) -> Ints:
    starts = pool.unfunded()
    for year in np.flatnonzero(counts.any(axis=0)).tolist():
        ready = pool.ready(starts, year)
        if longest_first:
            # An item counts for more the sooner it will want its platoon's place.
            urgency = (pool.years - np.maximum(pool.joined("earliest"), year)) * (starts > year)
            length = np.bincount(pool.queue, weights=urgency)
            ready = ready[np.lexsort((-length[pool.queue[ready]], ~pool.in_backlog[ready]))]
        rows = pool.row[ready]
        starts[ready[rank_within(rows) < counts[rows, year]]] = year
    return starts


def trim(pool: Pool, counts: Ints, budgets: Budgets) -> Ints:
    """`counts` by [type, year], less the poorest buys of any year that they overspend."""
    counts = counts.copy()
    for year, cost in enumerate(pool.costs(counts)):
        while cost > budgets[year]:
            prices = {
                row: int(need.prices[need.contractor(counts[row, year] - 1, year), year])
                for row, need in enumerate(pool)
                if counts[row, year]
            }
            poorest = max((price / pool[row].priority, row) for row, price in prices.items())[1]
            counts[poorest, year] -= 1
            cost -= prices[poorest]
    return counts


def fill(schedule: Schedule, budgets: Budgets) -> Schedule:
    """Spend what each year has left on items that could start in it, the best buys first.

    Afterwards every wait is due to a limit that can be named.
    """
    pool, starts = schedule.pool, schedule.all_starts.copy()
    priorities = [float(need.priority) for need in pool]
    for year, budget in enumerate(budgets):
        ready, started = pool.ready(starts, year), pool.counts(starts)
        left = budget - pool.costs(started)[year]
        rows = pool.row[ready]
        could = started + np.bincount(rows, minlength=len(pool))[:, None]
        more = (pool.shares(could) - pool.shares(started))[:, year]
        offers = np.column_stack([pool.contractor_row, pool.joined("prices")[:, year], more])
        buys = [(price / priorities[row], row, price, n) for row, price, n in offers.tolist() if n]
        taken = [0] * len(pool)
        for _, row, price, wanted in sorted(buys):
            bought = min(wanted, left // price) if price else wanted
            taken[row] += bought
            left -= price * bought
        starts[ready[rank_within(rows) < np.array(taken)[rows]]] = year
    return Schedule.of(pool, starts)
