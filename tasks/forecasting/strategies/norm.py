"""`norm`: an item is due when its type's norm has passed, in years or in use."""

from collections.abc import Iterator

import numpy as np

from krplan import norm
from krplan.arrays import Floats, Ints
from krplan.batches import Mapper
from krplan.messages import Message, joined
from krplan.years import round_half_up
from schemas.settings import PlanSettings
from tasks.forecasting.strategies.base import Prediction, Row, StoredItem, Strategy, window_cells
from tasks.texts.wording import Numeral, figure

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

    def life_years(self, kind: Ints, factor: Floats, use_rate: Floats) -> Ints:
        with np.errstate(divide="ignore"):
            by_use = self.types.norm_meter[kind] / use_rate
        return round_half_up(np.fmin(self.types.norm_years[kind], by_use))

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
        years = figure(fit["norm_years"])
        if fit["norm_meter"] is None:
            yield Message("formula.norm.by_years", years=years)
        else:
            yield Message("formula.norm.by_use", years=years, use=_use(fit["norm_meter"], fit))

    @staticmethod
    def explain_item(stored: StoredItem) -> Iterator[str]:
        yield from Strategy.explain_item(stored)
        item, fit, year = stored.item, stored.fit, stored.report["report_year"]
        if fit["norm_meter"] is None:
            return
        if item["use_rate"] is None:
            yield Message("formula.norm.no_reading")
            return
        by_years = norm.due_years(item["life_start_year"], fit["norm_years"])
        by_use = norm.due_by_use(year, item["life_use"], item["use_rate"], fit["norm_meter"])
        used, rate = _use(item["life_use"], fit), _use(item["use_rate"], fit)
        yield Message("formula.norm.used", year=year, used=used, rate=rate)
        if np.isfinite(by_use):
            reached = int(max(by_use, item["life_start_year"]))
            yield Message("formula.norm.reached", by_years=by_years, by_use=reached)
        else:
            yield Message("formula.norm.never_reached", by_years=by_years)


def _use(amount: float, fit: Row) -> Message:
    number = Numeral(f"{amount:,.2f}".rstrip("0").rstrip("."))
    return joined([number, fit["meter_unit"] or Message("formula.norm.on_meter")])
