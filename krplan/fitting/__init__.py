"""Fits of any lifetime table: censored, truncated, known to an interval, with counts."""

from krplan.fitting.errors import FitError, RowError
from krplan.fitting.model_comparison import Aic, compare_aic
from krplan.fitting.product_limit import SurvivalCurve, kaplan_meier
from krplan.fitting.regression import WeibullRegression, fit_weibull_regression
from krplan.fitting.weibull import WeibullFit, fit_weibull

__all__ = [
    "Aic",
    "FitError",
    "RowError",
    "SurvivalCurve",
    "WeibullFit",
    "WeibullRegression",
    "compare_aic",
    "fit_weibull",
    "fit_weibull_regression",
    "kaplan_meier",
]
