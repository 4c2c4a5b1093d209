"""`norm`: an item is due when its type's service-life norm has passed."""

from collections.abc import Iterator

from krplan import norm
from krplan.arrays import Ints
from krplan.batches import Mapper
from schemas.settings import PlanSettings
from tasks.forecasting.strategies.base import Prediction, Row, Strategy, window_cells
from tasks.texts.plain_text import figure


class Norm(Strategy):
    def predict(self, plan: PlanSettings, platoon: Ints, mapper: Mapper) -> Prediction:
        due_year = norm.due_years(self.held.start_year, self.types.norm_years[self.held.type])
        return Prediction(due_year.astype(float), {"in_window": self.in_window(self.windows(plan))})

    def windows(self, plan: PlanSettings) -> list[range]:
        """By type, the start years of the lives that the strategy looks at for the period."""
        return [norm.window(self.period(plan), years) for years in self.types.norm_years]

    def parameters(self, plan: PlanSettings) -> Iterator[tuple[Row, list[str]]]:
        return ((window_cells(window), []) for window in self.windows(plan))

    @staticmethod
    def explain_fit(fit: Row) -> Iterator[str]:
        yield f"Due year = start of the life + the norm of {figure(fit['norm_years'])} years."
