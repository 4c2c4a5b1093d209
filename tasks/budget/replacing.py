"""Items that retire, or are better replaced than overhauled: they leave the need for KR."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from krplan.arrays import Bools, Floats
from krplan.money import times
from schemas.fleet import Fleet
from schemas.funding import Proposal
from tasks.budget.carry_over import ITEM, left_join
from tasks.budget.demand import Demand
from tasks.forecasting.encoding import type_facts
from tasks.texts import text


class Retirements:
    """By row of the demand's items, with years counted from the period's first.

    An item `retires` at the end of its service life. From `no_kr_from` it gets no KR, because it
    has retired or the KR would not pay.
    """

    def __init__(self, fleet: Fleet, named: Demand, rules: pd.DataFrame | None) -> None:
        self._fleet, self._named, self._first = fleet, named, fleet.period[0]
        types, reference = type_facts(fleet), fleet.reference.equipment_types
        kind = pd.Index(types.names).get_indexer(named.items["equipment_type"])
        born = fleet.held["commissioned_year"].to_numpy(np.int64)[named.items["listed"]]
        self._new_price = reference["replacement_cost"].to_numpy(float, na_value=np.nan)[kind]
        self.retires = types.retirement_year(kind, born, self._first) - self._first
        from_age = np.full(len(types), np.inf)
        if rules is not None:
            ages = rules.set_index("equipment_type")["replace_from_age"].reindex(types.names)
            from_age = ages.to_numpy(np.float64, na_value=np.inf)
        self._obsolete_from = types.obsolete_from_year[kind] - self._first
        too_old = np.minimum(born + from_age[kind] - self._first, self._obsolete_from)
        self.no_kr_from = np.minimum(self.retires, np.where(self._is_replaced, too_old, np.inf))

    @property
    def _is_replaced(self) -> Bools:
        return ~np.isnan(self._new_price)

    def without(self, demand: Demand, overruled: Collection[int] = ()) -> Demand:
        """The need that is left. It is `demand` itself if no item leaves."""
        types = list(demand.types)
        for at, each in enumerate(types):
            stays = each.need.due < self.no_kr_from[each.rows]
            if not stays.all():
                stays |= np.isin(each.rows, list(overruled))
                types[at] = each.of_rows(demand.items, each.rows[stays], each.need.due[stays])
        is_same = all(ours is theirs for ours, theirs in zip(types, demand.types, strict=True))
        return demand if is_same else replace(demand, types=types)

    def to_replace(self, decided: pd.DataFrame) -> pd.DataFrame:
        """The proposal's rows for them, without a variant. `decided` are the open decisions."""
        named, years = self._named, len(self._fleet.period)
        due = pd.Series(np.concatenate([each.need.due for each in named.types]), named.rows)
        by_rule = due[(due >= self.no_kr_from[due.index]) & self._is_replaced[due.index]]
        by_rule = by_rule.drop(decided["row"], errors="ignore")
        own = decided[decided["action"] == "replace"].set_index("row")
        own = own[own["year"] < self._first + years]
        start = pd.concat([by_rule, own["year"] - self._first]).astype("int64")
        rows = named.items.loc[start.index, ["unit_id", *ITEM, "basis", "probability"]]
        is_decided = rows.index.isin(own.index)
        causes = {
            "reason.replace_decided": is_decided,
            "reason.replace_retired": start >= self.retires[start.index],
            "reason.replace_obsolete": start >= self._obsolete_from[start.index],
        }
        listed = pd.Series(self._prices(start), start.index, dtype="Int64")
        return rows.assign(
            basis=rows["basis"].mask(is_decided, "decided"),
            due_year=self._first + due.reindex(start.index).fillna(start).astype("int64"),
            year=self._first + start,
            work="replace",
            cost=0,
            purchase_cost=own["cost"].reindex(start.index).fillna(listed),
            reason_key=np.select(list(causes.values()), list(causes), "reason.replace"),
        ).sort_values(["equipment_type", "year", "unit_id", "item_id"])

    def _prices(self, start: pd.Series) -> list[int]:
        prices, year = self._fleet.settings.prices, self._fleet.year
        index = [prices.index(year, each) for each in self._fleet.period]
        return [times(int(self._new_price[row]), index[at]) for row, at in start.items()]

    def purchases(self, decided: pd.DataFrame) -> list[int]:
        """Cents by year that a budget pays for new items, if one pays for them at all.

        They are for the items to replace, and for the others that reach their service life.
        """
        if not self._fleet.settings.outlook.one_budget:
            return []
        years, replaced = len(self._fleet.period), self.to_replace(decided)
        due = np.flatnonzero(self._is_replaced & (self.retires < years))
        apart = [*replaced.index, *decided.loc[decided["action"] != "exclude", "row"]]
        start = pd.Series(self.retires[due], due).drop(apart, errors="ignore").astype("int64")
        money = np.zeros(years, dtype=object)
        np.add.at(money, start.to_numpy(), self._prices(start))
        np.add.at(
            money, replaced["year"].to_numpy() - self._first, replaced["purchase_cost"].tolist()
        )
        return money.tolist()

    def ends(self, demand: Demand, overruled: Collection[int] = ()) -> Floats:
        """For each item of the need, the first year in which its KR may no longer start."""
        return np.where(np.isin(demand.rows, list(overruled)), np.inf, self.no_kr_from[demand.rows])

    @property
    def spared(self) -> list[int]:
        """The items that get no KR in any year of the period."""
        return np.flatnonzero(self.no_kr_from <= 0).tolist()

    def completed(
        self, proposal: pd.DataFrame, replaced: pd.DataFrame, variants: Sequence[str]
    ) -> pd.DataFrame:
        """Each variant's KRs, and then the items to replace."""
        retiring = self._named.items.loc[self.no_kr_from < len(self._fleet.period), ITEM]
        if retiring.empty and replaced.empty:
            return proposal
        is_retiring = left_join(proposal[ITEM], retiring.assign(found=1))["found"].notna()
        key = proposal["reason_key"].mask(is_retiring & proposal["year"].isna(), "reason.too_old")
        proposal = proposal.assign(reason_key=key)
        rows = pd.concat(
            part
            for name in variants
            for part in (proposal[proposal["variant"] == name], replaced.assign(variant=name))
        )
        reasons = {key: text(key) for key in rows["reason_key"].dropna().unique()}
        return Proposal.build(rows.assign(reason=rows["reason_key"].map(reasons)))
