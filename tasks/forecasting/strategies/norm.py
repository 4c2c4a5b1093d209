"""`norm`: an item is due when its type's norm has passed, in years or in use."""

from collections.abc import Iterator

import numpy as np

from krplan import norm
from krplan.arrays import Ints
from krplan.batches import Mapper
from schemas.settings import PlanSettings
from tasks.forecasting.strategies.base import Prediction, Row, StoredItem, Strategy, window_cells
from tasks.texts.wording import figure

_DECIMALS = 2


class Norm(Strategy):
    def predict(self, plan: PlanSettings, platoon: Ints, mapper: Mapper) -> Prediction:
        held, types = self.held, self.types
        due_year = norm.due_years(held.start_year, types.norm_years[held.type]).astype(float)
        columns: Row = {"in_window": self.in_window(self.windows(plan))}
        if not np.isnan(held.use_rate).all():
            # Rounded first, so that the stored figures give the stored year.
            use, rate = (np.round(each, _DECIMALS) for each in (held.life_use, held.use_rate))
            by_use = norm.due_by_use(self.lives.year, use, rate, types.norm_meter[held.type])
            due_year = np.fmin(due_year, np.maximum(by_use, held.start_year))
            columns |= {"life_use": use, "use_rate": rate}
        return Prediction(due_year, columns)

    def windows(self, plan: PlanSettings) -> list[range]:
        """By type, the start years of the lives that the strategy looks at for the period."""
        norms = self.types.norm_years.tolist()
        by_norm = {years: norm.window(self.period(plan), years) for years in set(norms)}
        return [by_norm[years] for years in norms]

    def parameters(self, plan: PlanSettings) -> Iterator[tuple[Row, list[str]]]:
        norms = zip(self.windows(plan), self.types.norm_meter, self.types.meter_unit, strict=True)
        for window, norm_meter, unit in norms:
            yield window_cells(window) | {"norm_meter": norm_meter, "meter_unit": unit}, []

    @staticmethod
    def explain_fit(fit: Row) -> Iterator[str]:
        by_years = f"Due year = start of the life + the norm of {figure(fit['norm_years'])} years"
        if fit["norm_meter"] is None:
            yield f"{by_years}."
            return
        yield (
            f"{by_years}, or if sooner, the year in which its use in this life reaches "
            f"{_use(fit['norm_meter'], fit)}."
        )

    @staticmethod
    def explain_item(stored: StoredItem) -> Iterator[str]:
        yield from Strategy.explain_item(stored)
        item, fit, year = stored.item, stored.fit, stored.report["report_year"]
        if fit["norm_meter"] is None:
            return
        if item["use_rate"] is None:
            yield "No report gives it a good meter reading, so only the years count."
            return
        by_years = norm.due_years(item["life_start_year"], fit["norm_years"])
        by_use = norm.due_by_use(year, item["life_use"], item["use_rate"], fit["norm_meter"])
        reached = (
            f"in {max(by_use, item['life_start_year']):.0f}" if np.isfinite(by_use) else "never"
        )
        yield (
            f"By the end of {year} it had run {_use(item['life_use'], fit)} in this life, and runs "
            f"{_use(item['use_rate'], fit)} a year: its own recent rate, shrunk towards its type's."
        )
        yield f"It reaches the norm of years in {by_years}, and that of use {reached}."


def _use(amount: float, fit: Row) -> str:
    return f"{amount:,.2f}".rstrip("0").rstrip(".") + f" {fit['meter_unit'] or 'on the meter'}"
