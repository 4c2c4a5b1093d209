from contextlib import suppress
from itertools import product
from math import inf, log

import numpy as np
import pytest

from benchmarks.studies import Case, peer_cost
from krplan.errors import UsageError
from krplan.studies import InfeasibleError
from krplan.studies.repair_kit import (
    Functions,
    Parts,
    cheapest_kit,
    check_kit,
    cost_curve,
    exponential_window,
    kits,
    needs,
    repair_time_limit,
    uniform_window,
)

# A block holds boards A and B, which hold parts a and b.
PARTS = Parts([-1, 0, 0, 1, 2], [100, 30, 40, 2, 3], [0.5, 0.9, 0.8, 2.0, 1.0])
NEED = [0, 0, 0, 1, 1]


def random_parts(random, size):
    parent = [random.integers(-1, element) if element else -1 for element in range(size)]
    return Parts(parent, random.integers(0, 40, size) / 4, random.integers(1, 30, size) / 10)


def every_kit(parts, need):
    """(cost, mean time) of each kit that covers the needs and has a use for all its spares."""
    size = len(need)
    covers = np.eye(size, dtype=int)
    for element, assembly in enumerate(parts.parent):
        if assembly >= 0:
            covers[:, element] += covers[:, assembly]
    most = (covers * need).max(axis=1)
    kits = np.array(list(product(*(range(each + 1) for each in most))))
    cover = kits @ covers
    kits = kits[((cover >= need) & ((cover <= most) | (kits == 0))).all(axis=1)]
    return kits @ parts.cost, kits @ parts.time / np.maximum(kits.sum(axis=1), 1)


def check(parts, need, limit, costs, times, **options):
    within = costs[times <= limit + 1e-9]
    if not len(within):
        with pytest.raises(InfeasibleError, match=f"quickest kit takes {times.min():.2g}"[:-2]):
            cheapest_kit(parts, need, limit, **options)
        return None
    kit = cheapest_kit(parts, need, limit, **options)
    assert (kit.cost, kit.gap) == (within.min(), 0)
    assert kit.spares @ parts.cost == kit.cost
    assert kit.mean_time <= limit + 1e-9
    return kit


def test_the_reference_limit_and_kit():
    window = exponential_window(10, 0.2)
    limit = repair_time_limit(window, 0.9)
    kit = cheapest_kit(PARTS, NEED, limit)
    assert (window, limit) == pytest.approx((2.2314, 0.9691), abs=5e-5)
    assert kit.spares.tolist() == [0, 1, 0, 0, 1]
    assert (kit.cost, kit.mean_time) == pytest.approx((33, 0.95))


def test_windows_and_limit_agree_with_simulation():
    random, draws = np.random.default_rng(1), 200_000
    shares = [
        (random.exponential(10, draws) < exponential_window(10, 0.2)).mean(),
        (random.uniform(4, 14, draws) < uniform_window(4, 14, 0.3)).mean(),
        (random.exponential(repair_time_limit(log(5), 0.9), draws) < log(5)).mean(),
    ]
    assert shares == pytest.approx([0.2, 0.3, 0.9], abs=0.004)


def test_a_need_is_the_expected_number_rounded_up_or_a_quantile():
    assert needs([100, 10, 3, 5], [0.07, 0.11, 0.01, 0]).tolist() == [7, 2, 1, 0]
    # Of 4 at 0.5: at most 2 with probability 11/16, and at most 3 with 15/16.
    assert needs([4, 4, 4], [0.5, 0, 1], quantile=0.9).tolist() == [3, 0, 4]


@pytest.mark.parametrize("seed", range(60))
def test_the_kit_agrees_with_exhaustive_search(seed):
    random = np.random.default_rng(seed)
    parts, need = random_parts(random, 8), random.choice([0, 0, 1, 2, 3], 8)
    need[-1] = 1
    costs, times = every_kit(parts, need)
    for limit in (times.min() - 0.05, times.min(), *np.quantile(times, [0.1, 0.4]), times.max()):
        if kit := check(parts, need, limit + 0.25, costs, times + 0.25, delay=0.25):
            assert (parts.cover(kit.spares) >= need).all()


@pytest.mark.parametrize("seed", range(40))
def test_partial_restorations_agree_with_exhaustive_search(seed):
    random = np.random.default_rng(seed)
    parts, need = random_parts(random, 7), random.integers(1, 3, 7)
    uses, weight = random.random((3, 7)) < 0.4, random.integers(1, 5, 3)
    floor = random.choice([0.3, 0.6, 1])
    kits = [
        every_kit(parts, need * (uses[list(chosen)].any(axis=0) | ~uses.any(axis=0)))
        for chosen in product([False, True], repeat=3)
        if weight @ chosen >= floor * weight.sum() - 1e-9
    ]
    costs, times = np.concatenate(kits, axis=1)
    options = {"functions": Functions(uses, weight), "least_effectiveness": floor}
    for limit in np.quantile(times, [0.02, 0.3]) + 0.001:
        assert check(parts, need, limit, costs, times, **options).effectiveness >= floor - 1e-9


@pytest.mark.parametrize("seed", range(15))
def test_every_point_of_the_curve_is_the_cheapest_for_its_time(seed):
    random = np.random.default_rng(seed)
    parts, need = random_parts(random, 8), random.integers(1, 3, 8)
    costs, times = every_kit(parts, need)
    curve = cost_curve(parts, need, 6)
    assert curve[0].cost == costs.min()
    assert curve[-1].mean_time == pytest.approx(times.min())
    assert [kit.cost for kit in curve] == [costs[times <= k.mean_time + 1e-9].min() for k in curve]


@pytest.mark.parametrize("seed", range(3))
def test_a_kit_too_large_to_enumerate_agrees_with_an_integer_program(seed):
    random = np.random.default_rng(seed)
    level = np.repeat([0, 1, 2, 3], [2, 6, 20, 100])
    parent = [random.choice(np.flatnonzero(level == each - 1)) if each else -1 for each in level]
    cost = (7.0 ** (3 - level) * random.uniform(1, 3, len(level))).round(2)
    parts = Parts(parent, cost, (0.3 * 2**level * random.uniform(0.7, 1.3, len(level))).round(2))
    need = (level == 3) * random.integers(1, 4, len(level))
    expected, proved = peer_cost(Case("", parts, need, 1.6))
    assert proved
    assert cheapest_kit(parts, need, 1.6).cost == pytest.approx(expected)


def test_one_assembly_replaces_all_the_damaged_pieces_in_an_item():
    board_with_relays = Parts([-1, 0], [10, 3], [1, 2])
    assert cheapest_kit(board_with_relays, [0, 5], 9, items=1).spares.tolist() == [1, 0]
    # Three pieces in one item and two in the other.
    assert cheapest_kit(board_with_relays, [0, 5], 9, items=2).spares.tolist() == [0, 5]
    assert cheapest_kit(board_with_relays, [0, 5], 1, items=2).spares.tolist() == [2, 0]
    assert cheapest_kit(board_with_relays, [0, 5], 1).spares.tolist() == [5, 0]


def test_an_assembly_may_go_to_the_less_damaged_item():
    parts = Parts([-1, 0], [88.02, 70.37], [2.76, 1.23])
    kit = cheapest_kit(parts, [0, 5], 1.67, items=2)
    assert (kit.spares.tolist(), kit.cost, kit.gap) == ([1, 3], 299.13, 0)
    assert kit.mean_time == pytest.approx(1.6125)


def every_use(parts, need, items):
    """Rows of (spares, ordered): in each item, every way to replace each damaged piece once."""
    size = len(parts)

    def sums(choices):
        total = np.zeros((1, 2 * size), dtype=int)
        for each in choices:
            total = np.unique((total[:, None] + each).reshape(-1, 2 * size), axis=0)
        return total

    def ways(element, pieces):
        inside = [ways(each, pieces) for each in np.flatnonzero(parts.parent == element)]
        below = sums(inside)
        if element < 0 or not (pieces[element] or below.any()):
            return below
        one = np.eye(2 * size, dtype=int)[[element, size + element]]
        whole = sums([one[: 1 + (parts.supply_time[element] < inf)]] * max(pieces[element], 1))
        return whole if pieces[element] else np.vstack([whole, below])

    uses = sums(ways(-1, need // items + (item < need % items)) for item in range(items))
    spares, ordered = uses[:, :size], uses[:, size:]
    waits = ordered @ np.nan_to_num(parts.supply_time, posinf=0)
    return spares, ((spares + ordered) @ parts.time + waits) / uses.sum(axis=1)


def damaged_items(seed):
    random = np.random.default_rng(seed)
    plain, items = random_parts(random, 5), int(random.integers(2, 4))
    supply = random.choice([inf, inf, inf, 0.5, 3], 5) if seed % 2 else inf
    is_assembly = np.isin(np.arange(5), plain.parent)
    need = np.where(is_assembly, random.choice([0, 0, 1], 5), random.integers(1, 2 * items, 5))
    return Parts(plain.parent, plain.cost, plain.time, supply), need, items


@pytest.mark.parametrize("seed", range(40))
def test_the_kit_agrees_with_every_choice_in_every_item(seed, monkeypatch):
    parts, need, items = damaged_items(seed)
    spares, times = every_use(parts, need, items)
    costs = spares @ parts.cost
    limits = (times.min(), *np.quantile(times, [0.1, 0.3, 0.6]))
    for limit in (times.min() - 0.02, *limits):
        check(parts, need, limit, costs, times, items=items)
    # On a shared tree the kit may be dearer, but by no more than its gap.
    monkeypatch.setattr(kits, "MOST_ELEMENTS", 0)
    with suppress(InfeasibleError):
        kit = cheapest_kit(parts, need, limits[2], items=items)
        assert kit.cost - kit.gap - 1e-9 <= costs[times <= limits[2] + 1e-9].min() <= kit.cost


@pytest.mark.parametrize("seed", range(20))
def test_the_check_finds_the_quickest_use_of_a_stock(seed):
    parts, need, items = damaged_items(seed)
    stock = np.random.default_rng(seed).integers(0, 4, 5)
    spares, times = every_use(parts, need, items)
    quickest = times[(spares <= stock).all(axis=1)].min(initial=inf)
    found = check_kit(parts, need, stock, 1.5, items=items)
    assert found.mean_time == pytest.approx(quickest)
    assert (found.sufficient, found.missing.any()) == (quickest <= 1.5 + 1e-9, quickest == inf)
    kit = cheapest_kit(parts, need, np.median(times), items=items)
    assert check_kit(parts, need, kit.spares, np.median(times), items=items).sufficient


def test_nothing_to_replace_is_an_empty_kit():
    kit = cheapest_kit(PARTS, [0] * 5, 1)
    assert (kit.cost, kit.mean_time, kit.spares.sum()) == (0, 0, 0)


def test_a_limit_that_cannot_be_met_says_what_can():
    with pytest.raises(InfeasibleError, match=r"takes 0\.7, of which 0\.2 is administrative"):
        cheapest_kit(PARTS, NEED, 0.6, delay=0.2)


def test_marks_spread_down_and_up_the_tree():
    board = np.array([[False, True, False, False, False]])
    assert PARTS.with_contents(board).tolist() == [[False, True, False, True, False]]
    assert PARTS.with_holders(board).tolist() == [[True, True, False, False, False]]


def test_a_circle_of_parts_is_refused():
    with pytest.raises(UsageError, match="circle"):
        Parts([1, 0], [1, 1], [1, 1])
