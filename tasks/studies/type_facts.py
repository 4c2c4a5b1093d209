"""What a project knows about one equipment type, in the terms that the studies need."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from krplan.errors import UsageError
from krplan.messages import Message
from krplan.money import from_cents, times
from krplan.studies.fleet_states import ACTIVE, FAULTY, WRITTEN_OFF, estimate_rates
from schemas.fleet import Fleet
from schemas.strict import did_you_mean
from tasks.forecasting.encoding import type_facts
from tasks.outlook.terms import deliveries
from tasks.pricing import offers_of, price_book
from tasks.pricing.invoices import PRICE_COLUMNS

STATE_OF = {
    "in_service": ACTIVE,
    "awaiting_kr": FAULTY,
    "in_kr": FAULTY,
    "written_off": WRITTEN_OFF,
}


@dataclass(frozen=True)
class TypeFacts:
    fleet: Fleet
    equipment_type: str

    @classmethod
    def find(cls, fleet: Fleet, typed: str) -> "TypeFacts":
        known = fleet.reference.type_names
        name = " ".join(typed.split())
        if name in known:
            return cls(fleet, name)
        alike = [each for each in known if each.casefold() == name.casefold()]
        if len(alike) == 1:
            return cls(fleet, alike[0])
        raise UsageError(
            Message("study_run.unknown_type", typed=typed, advice=did_you_mean(name, known))
        )

    @property
    def rows(self) -> pd.DataFrame:
        return self.own(self.fleet.rows)

    @property
    def held(self) -> pd.DataFrame:
        return self.own(self.fleet.held)

    @property
    def in_service(self) -> int:
        return int((self.held["status"] == "in_service").sum())

    @cached_property
    def rates(self) -> dict[str, float]:
        """Yearly rates of `fleet_states`, from the items that are in two successive reports."""
        rows = self.rows
        earlier = rows.assign(report_year=rows["report_year"] + 1)
        pairs = earlier.merge(rows, on=["item_id", "report_year"], suffixes=("_before", ""))
        before, after = (
            pairs[column].map(STATE_OF).to_numpy(np.int64) for column in ("status_before", "status")
        )
        had_kr = (pairs["last_kr_year"] == pairs["report_year"]) | (
            pairs["kr_count"] > pairs["kr_count_before"]
        )
        # A KR that began and ended between two reports is a failure and a repair.
        unseen = had_kr.fillna(False).to_numpy(bool) & (before == ACTIVE) & (after == ACTIVE)
        return estimate_rates(
            np.append(before, np.full(unseen.sum(), FAULTY)),
            np.append(np.where(unseen, FAULTY, after), after[unseen]),
        )

    @property
    def purchases_a_year(self) -> float | None:
        """The items commissioned since the project's first report year, per year."""
        first = int(self.fleet.rows["report_year"].min())
        if first == self.fleet.year:
            return None
        commissioned = self.rows.groupby("item_id")["commissioned_year"].last()
        return int((commissioned > first).sum()) / (self.fleet.year - first)

    @property
    def planned_purchases_a_year(self) -> float | None:
        """The mean over the outlook's years: deliveries, and the replacements at a service life.

        Write-offs are replaced at the pace of the past. None where no input tells of either.
        """
        fleet, years = self.fleet, self.fleet.horizon
        types, own = type_facts(fleet), fleet.reference.type_names.index(self.equipment_type)
        is_bought = fleet.reference.equipment_types["replacement_cost"].notna().to_numpy()
        kind = pd.Index(types.names).get_indexer(fleet.held["equipment_type"])
        born = fleet.held["commissioned_year"].to_numpy(np.int64)
        arrives = types.retirement_year(kind, born, years[0])[
            (is_bought & (types.successor == own))[kind]
        ]
        delivered = deliveries(fleet)[:, own]
        if not (np.isfinite(arrives).any() or delivered.any()):
            return None
        counts = np.array([np.count_nonzero(arrives == year) for year in years]) + delivered
        life = types.service_life[own]
        if is_bought[own] and types.successor[own] == own:
            if np.isinf(life):
                return float(counts.mean()) + (self.purchases_a_year or 0)
            counts *= 1 + np.arange(len(years))[::-1] // life
        return float(counts.mean())

    @property
    def reference(self) -> pd.Series:
        return self.own(self.fleet.reference.equipment_types).iloc[0]

    def own(self, table: pd.DataFrame) -> pd.DataFrame:
        return table[table["equipment_type"] == self.equipment_type]

    def price(self, column: str) -> float | None:
        """A price of the reference table, brought to the report year. A KR's is the plan's own."""
        cents = self.reference[column]
        if column in PRICE_COLUMNS and (column == "kr_cost" or pd.notna(cents)):
            row = self.fleet.reference.type_names.index(self.equipment_type)
            cents = price_book(self.fleet).base[PRICE_COLUMNS.index(column), row]
        if pd.isna(cents):
            return None
        index = self.fleet.settings.prices.index(self.fleet.year, self.fleet.year)
        return float(from_cents(times(cents, index)))

    @property
    def inflation(self) -> float:
        """The project's rate; of a table of rates, the mean over the plan's period."""
        prices, year, period = self.fleet.settings.prices, self.fleet.year, self.fleet.period
        if not isinstance(prices.inflation, dict):
            return float(prices.inflation)
        growth = prices.index(year, period[-1]) / prices.index(year, year)
        return float(growth) ** (1 / len(period)) - 1

    @property
    def authorised(self) -> int:
        return int(self.fleet.reference.authorised.get(self.equipment_type, 0))

    @property
    def repairs_a_year(self) -> int | None:
        """What the contractors can take; None where they set no limit."""
        offers = offers_of(self.fleet)[self.equipment_type]
        limits = [each.capacity for each in offers if each.capacity is not None]
        return sum(limits) if offers and len(limits) == len(offers) else None
