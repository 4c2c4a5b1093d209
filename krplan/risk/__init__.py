"""The `risk` strategy: pooled Weibull lives, and each item's chance of KR given its age.

lives = rebuild_lives(history)
fit = fit_risk(lives, norm_years, family)
forecast = forecast_risk(fit, lives.held, years=3, simulations=2000, seed=1)
"""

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
