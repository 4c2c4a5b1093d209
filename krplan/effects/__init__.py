"""Which items go next: a Weibull regression on meters, grades, past KRs and other columns.

It shares out each type's forecast among its items, and leaves the type's total as it is.
"""

from krplan.effects.coefficients import CoefficientEstimate, estimate_coefficients
from krplan.effects.fit import Effect, Effects, fit_effects
from krplan.effects.readings import Covariate, Readings
from krplan.effects.sharing import share_out

__all__ = [
    "CoefficientEstimate",
    "Covariate",
    "Effect",
    "Effects",
    "Readings",
    "estimate_coefficients",
    "fit_effects",
    "share_out",
]
