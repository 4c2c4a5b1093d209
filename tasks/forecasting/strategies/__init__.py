"""The strategies, side by side. A plan and each back-test origin both come through here.

Each name in `schemas.vocabulary.STRATEGIES` has its module here, with a class of that name.
"""

from dataclasses import dataclass, replace
from importlib import import_module
from typing import cast

import numpy as np

from krplan.arrays import Ints
from krplan.batches import Mapper, in_turn
from krplan.effects import Effects, Readings, fit_effects
from krplan.lives import Lives
from krplan.risk import RiskFit, RiskForecast
from schemas.settings import PlanSettings
from schemas.vocabulary import STRATEGIES
from tasks.forecasting.encoding import TypeFacts
from tasks.forecasting.strategies.base import Prediction, Strategy
from tasks.forecasting.strategies.risk import Risk

DEFINITIONS: dict[str, type[Strategy]] = {
    name: getattr(import_module(f"{__name__}.{name}"), name.title().replace("_", ""))
    for name in STRATEGIES
}


@dataclass(frozen=True)
class Fits:
    types: TypeFacts
    lives: Lives
    strategies: dict[str, Strategy]
    effects: Effects

    @property
    def risk(self) -> RiskFit:
        return cast(Risk, self.strategies["risk"]).fit


@dataclass(frozen=True)
class Expectations:
    """By strategy. The due year of an item that is waiting, or retires first, is NaN."""

    period: range
    predictions: dict[str, Prediction]

    @property
    def risk(self) -> RiskForecast:
        return cast(RiskForecast, self.predictions["risk"].probabilities)


def fit_strategies(lives: Lives, types: TypeFacts, readings: Readings) -> Fits:
    strategies = {name: kind(lives, types) for name, kind in DEFINITIONS.items()}
    effects = fit_effects(lives, cast(Risk, strategies["risk"]).fit, readings)
    return Fits(types, lives, strategies, effects)


def expect(fits: Fits, platoon: Ints, plan: PlanSettings, mapper: Mapper = in_turn) -> Expectations:
    """`platoon` is by held item."""
    predictions, held, first = {}, fits.lives.held, fits.lives.year + 1
    retires = fits.types.retirement_year(held.type, held.commissioned_year, first)
    for name, strategy in fits.strategies.items():
        own = strategy.predict(plan, platoon, mapper)
        no_kr = held.waiting | (np.isfinite(retires) & (np.maximum(own.due_year, first) >= retires))
        predictions[name] = replace(own, due_year=np.where(no_kr, np.nan, own.due_year))
    return Expectations(strategy.period(plan), predictions)
