"""The fleet year by year: retirements, KRs falling due, purchases, and then the work."""

from dataclasses import dataclass, fields

import numpy as np

from krplan.arrays import Floats
from krplan.renewal.model import FleetModel, Multipliers, Proposal, Spending
from krplan.renewal.shops import Workload
from krplan.renewal.stock import Stock


@dataclass(frozen=True)
class Projection:
    """Expected figures by [year, type]. Stocks are those of the year's end, and

        held    = last year's − retired + replaced + delivered
        waiting = last year's + kr_due − kr_done − left_queue

    `replaced` are the new items bought, under their own type, and `unbought` those that still wait
    for money. `retired_early` are the retired items that went in place of a KR; that KR is not in
    `kr_due`. `kr_further` are the KRs due in the proposal's years that it does not name.
    """

    held: Floats
    kr_due: Floats
    kr_done: Floats
    waiting: Floats
    retired: Floats
    replaced: Floats
    delivered: Floats
    kr_cost: Floats
    purchase_cost: Floats
    waiting_cost: Floats
    left_queue: Floats
    retired_early: Floats
    kr_further: Floats
    unbought: Floats
    in_kr: Floats
    # The sum of the items' ages.
    item_years: Floats

    @property
    def serviceable_share(self) -> Floats:
        """By year, the share of the items that neither wait nor are in a KR that runs on."""
        return serviceable_share(self.held, self.waiting + self.in_kr)


def serviceable_share(held: Floats, out_of_service: Floats) -> Floats:
    """Types are the second axis. NaN for a year without items."""
    out, items = np.minimum(out_of_service, held).sum(axis=1), held.sum(axis=1)
    return 1 - out / np.where(items > 1e-9, items, np.nan)


def project(
    model: FleetModel, spending: Spending | None = None, proposal: Proposal | None = None
) -> Projection:
    """The expected course of the fleet. Its cost depends on cohorts and years, not on items."""
    run = _Run(model, spending or Spending(), proposal or model.without_proposal())
    for _ in range(model.years):
        run.advance()
    return run.result


class _Run:
    def __init__(self, model: FleetModel, spending: Spending, proposal: Proposal) -> None:
        self._model, self._spending, self._proposal = model, spending, proposal
        shape = (model.years, model.types)
        self._multipliers = model.multipliers or Multipliers(np.ones(shape), np.ones(shape))
        self._stock = Stock(model, proposal)
        self._krs_per_visit = model.wear.krs_per_visit
        self._settled_years = 0 if proposal.done is None else proposal.years
        # By the wear class of the item to be replaced.
        self._to_buy = np.zeros(len(model.wear))
        self.result = Projection(*(np.zeros(shape) for _ in fields(Projection)))
        self.result.in_kr[:] = model.still_in_kr
        kind = model.wear.type[model.cohorts.wear]
        unqueued = model.cohorts.waiting - proposal.backlog
        self.result.left_queue[0] = np.bincount(kind, unqueued, model.types)

    def advance(self) -> None:
        stock, result = self._stock, self.result
        stock.next_year()
        year = stock.year
        if year == self._settled_years:
            stock.release_named()
        retired = self._age_and_wear(year)
        result.retired[year] = stock.by_type(retired)
        money = self._spending.money(year)
        if year < self._settled_years:
            money = self._follow_proposal(year, money)
        money = self._buy(year, retired, money)
        held = stock.held
        result.held[year] = stock.by_type(held)
        result.item_years[year] = stock.by_type(held * stock.age)
        self._work(year, money)
        result.waiting[year] = stock.by_type(stock.waiting + stock.named_waiting)
        is_repaired = year < self._model.rules.obsolete_from
        result.waiting_cost[year] = result.waiting[year] * self._model.kr_price[year] * is_repaired

    def _age_and_wear(self, year: int) -> Floats:
        """Gives the items that retire."""
        stock, result, rules = self._stock, self.result, self._model.rules
        retired, waited = stock.retire()
        of_new = self._multipliers.new[year]
        if year < self._proposal.years:
            # A proposal is in whole items, and a small fraction of a KR would only blur it.
            of_new = of_new * (stock.new_krs(of_new) >= 0.5)
        due = stock.fall_due(self._multipliers.held[year], of_new)
        oldest_repaired = np.where(year < rules.obsolete_from, rules.replace_from_age - 1, -1)
        too_old = stock.age > oldest_repaired[self._model.wear.type]
        withdrawn, at_once = stock.withdraw(too_old), due * too_old
        early = withdrawn + stock.named_replaced()
        due = stock.by_type(due - at_once)
        result.kr_due[year] = due + stock.by_type(stock.named_fall_due())
        result.kr_further[year] = due * (year < self._proposal.years)
        result.left_queue[year] += stock.by_type(waited + withdrawn - at_once)
        result.retired_early[year] = stock.by_type(early)
        return retired + early

    def _follow_proposal(self, year: int, money: float) -> float:
        done, cost = self._proposal.done, self._proposal.cost
        assert done is not None and cost is not None
        self.result.kr_done[year] = self._stock.by_type(self._stock.named_start(done))
        self.result.kr_cost[year] = cost[year]
        return max(money - cost[year].sum(), 0)

    def _buy(self, year: int, retired: Floats, money: float) -> float:
        """Gives the money that is left for KRs."""
        model, result, wear = self._model, self.result, self._model.wear
        self._to_buy += retired.sum(axis=0)
        self._to_buy *= model.is_replaced[wear.type]
        price = np.nan_to_num(model.new_price[year])
        if (quoted := self._proposal.quoted) is not None:
            price += quoted[year] / np.maximum(wear.by_type(self._to_buy), 1)
        price = price[wear.type]
        bought = self._to_buy.copy()
        if self._spending.pays_purchases:
            cost = bought @ price
            bought *= money / cost if cost > money else 1
            money = max(money - cost, 0)
        self._to_buy -= bought
        new_type = wear.type[wear.successor]
        result.replaced[year] = np.bincount(new_type, bought, model.types)
        result.purchase_cost[year] = np.bincount(new_type, bought * price, model.types)
        result.unbought[year] = np.bincount(new_type, self._to_buy, model.types)
        result.delivered[year] = wear.by_type(model.deliveries[year])
        new = np.bincount(wear.successor, bought, len(wear)) + model.deliveries[year]
        self._stock.commission(new)
        return money

    def _work(self, year: int, money: float) -> None:
        model, stock, result = self._model, self._stock, self.result
        # The forecast that a proposal names has counted these already.
        krs_per_visit = self._krs_per_visit if year >= self._proposal.years else 1.0
        waiting, fresh = stock.by_type(stock.waiting), stock.by_type(stock.queue[year + 1])
        allowed = self._spending.allowed_to_wait(result.held[year])
        wanted = np.clip(waiting + stock.by_type(stock.named_waiting) - allowed, 0, waiting)
        workload = Workload(model.shops, model.kr_price[year], money)
        if result.kr_done[year].any():
            workload.book(result.kr_done[year][:, None])
        overdue = np.clip(waiting - fresh, 0, wanted)
        krs, cost = start_in_turn(
            workload, *((each * krs_per_visit)[:, None] for each in (overdue, wanted - overdue))
        )
        items = krs[:, 0] / krs_per_visit
        stock.start(items)
        sent = result.kr_done[year] + items
        result.kr_done[year] += krs[:, 0]
        result.kr_due[year] += krs[:, 0] - items
        result.kr_cost[year] += cost[:, 0]
        runs_on = np.arange(1, model.years - year + 1)[:, None] < model.rules.kr_years
        result.in_kr[year:] += sent * runs_on


def start_in_turn(workload: Workload, overdue: Floats, fresh: Floats) -> tuple[Floats, Floats]:
    """The KRs started and their cost. What waited at the year's start goes first, as in a plan."""
    if not overdue.any():
        return workload.start(fresh)
    (krs, cost), (more, further_cost) = workload.start(overdue), workload.start(fresh)
    return krs + more, cost + further_cost
