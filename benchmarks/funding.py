"""How fast, and how close to the optimum, the funding variants are solved.

The peer is the same problem given to HiGHS as it stands: a variable per item, year and contractor.
It is asked for the least wait only, so that comparison has no backlog. Times are CPU seconds.

    python -m benchmarks.funding
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil, floor
from time import process_time
from typing import TypeVar

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from krplan.arrays import Floats, Ints
from krplan.funding.itemised.planner import ItemPlanner
from krplan.funding.need import Need, Shop
from krplan.funding.planner import Planner, Solution
from krplan.funding.schedule import Schedule
from krplan.solver_output import silence, solver_off_standard_output

Result = TypeVar("Result")

# Items in need, types, years, and whether the peer is run.
CASES = [(400, 12, 3, True), (20_000, 100, 3, True), (200_000, 100, 3, False)]
CASES += [(400, 12, 15, True), (20_000, 100, 15, False)]
# The programme's money, as a share of what `required` costs, in equal yearly parts.
BUDGET_SHARE = 0.7
# Of the items due in the first year.
BACKLOG_SHARE = 0.3
HELD_PER_NEED = 4
WAITING_SHARE = 0.1
# The cases of this many items are solved at their own prices too.
ITEMISED = 20_000
PRICE_SPREAD = 0.63
SHOPS = 10
# A shop's one capacity, as a share of the sum of its capacities by type.
SHOP_SHARE = 0.8
PEER_GAP = 0.01
PEER_SECONDS = 60


def synthetic_needs(items: int, types: int, years: int, seed: int = 1) -> list[Need]:
    """Platoons of 1, 2 and 4, one to three contractors a type, and some types going obsolete."""
    rng = np.random.default_rng(seed)
    needs = []
    for count in rng.multinomial(items, rng.dirichlet(np.full(types, 4))):
        offers = rng.integers(1, 4)
        factors = np.sort(rng.uniform(0.9, 1.25, offers).round(2))
        unit_prices = rng.lognormal(19, 1) * 1.04 ** np.arange(years)
        yearly = count / years * rng.uniform(0.9, 1.6)
        due = np.sort(rng.integers(years, size=count) * (rng.random(count) > 0.1))
        needs.append(
            Need(
                due=due,
                platoon=rng.permutation(2 * count)[:count] // rng.choice([1, 2, 4]),
                clear_from=np.zeros(count, dtype=np.int64),
                prices=np.outer(factors, unit_prices).round().astype(np.int64),
                capacity=np.full(offers, int(np.ceil(yearly / offers))),
                obsolete_from=years if rng.random() > 0.1 else (years + 1) // 2,
                priority=Fraction(int(rng.integers(1, 4))),
                duration=float(rng.choice([0.5, 1, 1, 1, 2])),
                backlog=int(np.count_nonzero(due == 0) * BACKLOG_SHARE),
            )
        )
    return needs


def with_own_prices(needs: list[Need], *, shops: bool = True, seed: int = 1) -> list[Need]:
    """Items differ fivefold between the 10th and 90th percentile, and types share ten shops."""
    rng = np.random.default_rng(seed)
    works_at = [rng.permutation(SHOPS)[: len(need.capacity)] for need in needs]
    entered = np.bincount(np.concatenate(works_at), np.concatenate([n.capacity for n in needs]))
    shared = [Shop(str(at), int(jobs * SHOP_SHARE)) for at, jobs in enumerate(entered)]
    priced = []
    for need, own in zip(needs, works_at, strict=True):
        sizes = rng.lognormal(-(PRICE_SPREAD**2) / 2, PRICE_SPREAD, len(need))
        prices = (sizes[:, None, None] * need.prices).round().astype(np.int64)
        own_shops = tuple(shared[at] for at in own if shops)
        priced.append(replace(need, own_prices=prices, shops=own_shops))
    return priced


@dataclass(frozen=True)
class PeerAnswer:
    wait: float
    gap: float


def item_by_item(
    needs: list[Need], budgets: list[int], gap: float, backlog_weight: int = 0
) -> PeerAnswer | None:
    """The peer's least wait + `backlog_weight` × the backlog's, or None if it finds no plan."""
    years = len(budgets)
    # The first rows are the budgets, and the first variable, fixed at 1, is the empty plan's wait.
    upper: list[Floats] = [np.ones(years)]
    idle = Schedule(needs, [need.unfunded() for need in needs])
    objective = [np.array([float(idle.wait + backlog_weight * idle.backlog_wait)])]
    entries: list[tuple[Ints, Ints, Floats]] = []

    def add_rows(rows: Ints, columns: Ints, limits: Floats) -> None:
        entries.append((sum(map(len, upper)) + rows, columns, np.ones(len(rows))))
        upper.append(limits)

    for need in needs:
        first = np.maximum(need.due, need.clear_from)[:, None]
        possible = (first <= np.arange(years)) & (np.arange(years) < need.obsolete_from)
        item, year, contractor = np.nonzero(possible[:, :, None] & (need.capacity > 0))
        columns = sum(map(len, objective)) + np.arange(len(item))
        weight = 1 + backlog_weight * (item < need.backlog)
        objective.append(float(need.priority) * weight * (year - years))
        entries.append((year, columns, need.prices[contractor, year] / np.array(budgets)[year]))
        add_rows(item, columns, np.ones(len(need)))
        add_rows(contractor * years + year, columns, np.repeat(need.capacity, years))
        span = ceil(need.duration)
        in_kr = (need.platoon[item] * (years + span) + year)[:, None] + np.arange(span)
        places, place = np.unique(in_kr.ravel(), return_inverse=True)
        at_once = max(1, floor(1 / need.duration))
        add_rows(place, np.repeat(columns, span), np.full(len(places), at_once))

    rows, columns, weights = map(np.concatenate, zip(*entries, strict=True))
    costs, limits = np.concatenate(objective), np.concatenate(upper)
    matrix = csr_array((weights, (rows, columns)), shape=(len(limits), len(costs)))
    with solver_off_standard_output(), silence():
        result = milp(
            costs,
            integrality=1,
            bounds=Bounds(np.arange(len(costs)) == 0, 1),
            constraints=LinearConstraint(matrix, ub=limits),
            options={"mip_rel_gap": gap, "time_limit": PEER_SECONDS},
        )
    return None if result.x is None else PeerAnswer(result.fun, result.mip_gap)


def programme_budgets(required: Solution) -> list[int]:
    years = len(required.schedule.costs)
    return [int(required.schedule.cost * BUDGET_SHARE / years)] * years


def timed(solve: Callable[[], Result]) -> tuple[Result, float]:
    start = process_time()
    return solve(), process_time() - start


def variants(needs: list[Need]) -> dict[str, tuple[Solution, float]]:
    planner = (Planner if all(need.interchangeable for need in needs) else ItemPlanner)(needs)
    required = timed(lambda: planner.required)
    allowed = [int(len(need) * HELD_PER_NEED * WAITING_SHARE) for need in needs]
    return {
        "required": required,
        "programme": timed(lambda: planner.within(programme_budgets(required[0]))),
        "minimum": timed(lambda: planner.minimum(allowed)),
    }


def against_peer(needs: list[Need]) -> list[str]:
    """The `programme` variant, with the time of `required`, which it starts from."""
    needs = [replace(need, backlog=0) for need in needs]
    solved = variants(needs)
    (required, first_seconds), (own, seconds) = solved["required"], solved["programme"]
    seconds += first_seconds
    peer, peer_seconds = timed(lambda: item_by_item(needs, programme_budgets(required), PEER_GAP))
    theirs = [f"{peer.wait:,.0f}", f"{peer.gap:.3%}"] if peer else ["no plan", ""]
    ours = [f"{float(own.schedule.wait):,.0f}", f"{own.gap:.3%}", f"{seconds:.2f}"]
    ratio = f"{'' if peer else 'over '}{peer_seconds / seconds:.1f}"
    return [*ours, *theirs, f"{peer_seconds:.2f}", ratio]


def against_counts(needs: list[Need]) -> list[list[str]]:
    """The same need at items' own prices and with shared shops, beside one price for each type."""
    alike, own = variants(needs), variants(with_own_prices(needs))
    rows = [
        [name, f"{solution.gap:.3%}", f"{seconds:.2f}", f"{seconds / alike[name][1]:.1f}"]
        for name, (solution, seconds) in own.items()
    ]
    seconds, before = (sum(spent for _, spent in each.values()) for each in (own, alike))
    return [*rows, ["all three", "", f"{seconds:.2f}", f"{seconds / before:.1f}"]]


def print_table(header: str, rows: list[list[str]]) -> None:
    names = ["items in need", "types", "years", *header.split(", ")]
    for cells in (names, ["---"] * len(names), *rows):
        print(f"| {' | '.join(cells)} |")


def main() -> None:
    own, compared, itemised = [], [], []
    for items, types, years, with_peer in CASES:
        needs = synthetic_needs(items, types, years)
        case = [f"{items:,}", str(types), str(years)]
        for name, (solution, seconds) in variants(needs).items():
            own.append([*case, name, solution.status, f"{solution.gap:.3%}", f"{seconds:.2f}"])
        if items == ITEMISED:
            itemised += [[*case, *row] for row in against_counts(needs)]
        if with_peer:
            compared.append([*case, *against_peer(needs)])
    print_table("variant, status, gap, seconds", own)
    print("\nWith items' own prices and shared shops, and the time over that without:\n")
    print_table("variant, gap, seconds, time ratio", itemised)
    print(
        f"\n`programme` against HiGHS on a variable per item, year and contractor, which stops at "
        f"a gap of {PEER_GAP:.0%} or after {PEER_SECONDS} s:\n"
    )
    print_table("wait, gap, seconds, peer's wait, peer's gap, peer's seconds, time ratio", compared)


if __name__ == "__main__":
    main()
