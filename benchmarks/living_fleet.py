"""A simulated fleet that carries out its plans, a year at a time."""

import numpy as np
import pandas as pd

from krplan.years import round_half_up

TYPES = {"pump": (8, 3.0), "crane": (11, 4.0)}
FIRST_YEAR = 2015


class LivingFleet:
    """`needs_kr_in` is the year in which an item's present life ends, which no report shows."""

    def __init__(self, size, seed, *, diligence=0.85):
        self.random, self.year, self.diligence = np.random.default_rng(seed), FIRST_YEAR, diligence
        number = np.arange(size)
        self.items = pd.DataFrame(
            {
                "unit_id": [f"U{n % 2}" for n in number],
                "item_id": [f"{n:05}" for n in number],
                "equipment_type": np.array(list(TYPES))[number // 2 % 2],
                "platoon": number // 12,
                "commissioned_year": self.random.integers(FIRST_YEAR - 18, FIRST_YEAR + 6, size),
                "last_kr_year": pd.array([None] * size, "Int64"),
                "kr_count": 0,
                "written_off_in": FIRST_YEAR + self.random.integers(1, 60, size),
            }
        )
        items = self.items
        items["needs_kr_in"] = items["commissioned_year"] + self._lives()
        while (worn := items["needs_kr_in"] < FIRST_YEAR).any():
            self._repair(worn, items["needs_kr_in"].copy())

    def report(self):
        items, year = self.items, self.year
        status = np.select(
            [items["written_off_in"] == year, items["needs_kr_in"] <= year],
            ["written_off", "awaiting_kr"],
            "in_service",
        )
        rows = items.assign(report_year=year, status=status)
        shown = (items["commissioned_year"] <= year) & (year <= items["written_off_in"])
        return rows[shown].drop(columns=["needs_kr_in", "written_off_in"])

    def live_a_year(self, funded, *, only_if_worn=False):
        """The items with the ids `funded` get their KR, but for some that are forgotten."""
        self.year += 1
        done = self.items["item_id"].isin(funded)
        done &= self.random.random(len(done)) < self.diligence
        if only_if_worn:
            done &= self.items["needs_kr_in"] <= self.year
        self._repair(done, self.year)

    def _repair(self, chosen, year):
        items = self.items
        items["last_kr_year"] = items["last_kr_year"].mask(chosen, year)
        items["needs_kr_in"] = items["needs_kr_in"].mask(chosen, year + self._lives())
        items["kr_count"] += chosen

    def _lives(self):
        scale, shape = np.array([TYPES[name] for name in self.items["equipment_type"]]).T
        return np.maximum(round_half_up(scale * self.random.weibull(shape)), 1)
