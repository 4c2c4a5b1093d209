"""The strategies side by side: their fits, forecasts, costs and back-test.

fits, tested = fit(fleet), backtest(fleet)
tables = cost(fleet, fits, forecast(fleet, fits, tested=tested))
"""

from tasks.forecasting.absences import Absences, absences_of
from tasks.forecasting.backtesting import backtest
from tasks.forecasting.record import record_of
from tasks.forecasting.scores import strategy_findings
from tasks.forecasting.steps import cost, fit, forecast, long_range
from tasks.forecasting.unusual import unusual_findings

__all__ = [
    "Absences",
    "absences_of",
    "backtest",
    "cost",
    "fit",
    "forecast",
    "long_range",
    "record_of",
    "strategy_findings",
    "unusual_findings",
]
