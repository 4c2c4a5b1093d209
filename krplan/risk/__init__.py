"""The `risk` strategy: a model of pooled Weibull lives, weighed against recent counts."""

from krplan.risk.combination import forecast_fleet
from krplan.risk.fit import Note, RiskFit, fit_risk
from krplan.risk.forecast import RiskForecast, forecast_risk
from krplan.risk.samples import LifeTable, first_life_tables
from krplan.risk.weighing import Weighing

__all__ = [
    "LifeTable",
    "Note",
    "RiskFit",
    "RiskForecast",
    "Weighing",
    "first_life_tables",
    "fit_risk",
    "forecast_fleet",
    "forecast_risk",
]
