"""From numbers of starts to named items, year by year, without a solver."""

from collections.abc import Sequence

import numpy as np

from krplan.arrays import Ints
from krplan.funding.need import Need
from krplan.funding.schedule import Budgets, Schedule, yearly_costs


def place(need: Need, counts: Ints) -> Ints:
    """A schedule with at most `counts` starts a year, and nearly always exactly that many.

    Items are served in their order, unless that leaves starts unused because the rest of the
    need has piled up in a few platoons. Then the longest queues go first, after the backlog.
    """
    in_order = _serve(need, counts, longest_first=False)
    if (need.counts(in_order) == counts).all():
        return in_order
    return min(in_order, _serve(need, counts, longest_first=True), key=need.wait)


def _serve(need: Need, counts: Ints, *, longest_first: bool) -> Ints:
    starts = need.unfunded()
    for year in np.flatnonzero(counts).tolist():
        ready = np.flatnonzero(need.ready(starts, year))
        if longest_first:
            # An item counts for more the sooner it will want its platoon's place.
            urgency = (need.years - np.maximum(need.earliest, year)) * (starts > year)
            length = np.bincount(need.queue, weights=urgency)
            ready = ready[np.lexsort((-length[need.queue[ready]], ready >= need.backlog))]
        starts[ready[: counts[year]]] = year
    return starts


def trim(needs: Sequence[Need], counts: Ints, budgets: Budgets) -> Ints:
    """`counts` by [type, year], less the poorest buys of any year that they overspend."""
    counts = counts.copy()
    for year, cost in enumerate(yearly_costs(needs, list(counts))):
        while cost > budgets[year]:
            prices = {
                row: int(need.prices[need.contractor(counts[row, year] - 1, year), year])
                for row, need in enumerate(needs)
                if counts[row, year]
            }
            poorest = max((price / needs[row].priority, row) for row, price in prices.items())[1]
            counts[poorest, year] -= 1
            cost -= prices[poorest]
    return counts


def fill(schedule: Schedule, budgets: Budgets) -> Schedule:
    """Spend what each year has left on items that could start in it, the best buys first.

    Afterwards every wait is due to a limit that can be named.
    """
    needs = schedule.needs
    starts = [each.copy() for each in schedule.starts]
    for year, left in enumerate(budgets):
        ready, buys = {}, []
        for row, need in enumerate(needs):
            ready[row] = np.flatnonzero(need.ready(starts[row], year))
            started = need.counts(starts[row])
            before = need.shares(started)[:, year].tolist()
            after = need.shares(started + len(ready[row]))[:, year].tolist()
            for price, has, wants in zip(need.prices[:, year].tolist(), before, after, strict=True):
                left -= price * has
                if wants > has:
                    buys.append((price / float(need.priority), row, price, wants - has))
        for _, row, price, wanted in sorted(buys):
            bought = min(wanted, left // price) if price else wanted
            starts[row][ready[row][:bought]] = year
            ready[row] = ready[row][bought:]
            left -= price * bought
    return Schedule(needs, starts)
