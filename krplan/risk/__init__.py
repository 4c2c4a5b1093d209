"""The `risk` strategy: pooled Weibull lives, and each item's probability of KR given its age."""

from krplan.risk.fit import Note, RiskFit, fit_risk
from krplan.risk.forecast import RiskForecast, forecast_risk
from krplan.risk.samples import LifeTable, first_life_tables

__all__ = [
    "LifeTable",
    "Note",
    "RiskFit",
    "RiskForecast",
    "first_life_tables",
    "fit_risk",
    "forecast_risk",
]
