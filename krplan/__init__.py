"""The mathematics of overhaul planning: arrays and dataclasses in and out.

`Project` does a whole project's work. It is the one name here that comes from a higher layer.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from krplan.errors import Cancelled, KrplanError, ProjectBusy
from krplan.version import __version__

__all__ = [
    "Cancelled",
    "FitError",
    "KrplanError",
    "PriceModel",
    "Project",
    "ProjectBusy",
    "WeibullFit",
    "WeibullRegression",
    "__version__",
    "fit_prices",
    "fit_weibull",
    "fit_weibull_regression",
]

_MODULES = {"Project": "flows.api", "PriceModel": "krplan.prices", "fit_prices": "krplan.prices"}

if TYPE_CHECKING:
    from flows.api import Project
    from krplan.fitting import (
        FitError,
        WeibullFit,
        WeibullRegression,
        fit_weibull,
        fit_weibull_regression,
    )
    from krplan.prices import PriceModel, fit_prices
else:
    # Loaded on first use: the command line imports this package, and must start without numpy.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        if name == "Project":
            import_module("krplan.own_packages").require_own_packages()
        globals()[name] = getattr(import_module(_MODULES.get(name, "krplan.fitting")), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
