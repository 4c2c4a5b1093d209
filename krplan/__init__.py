"""The mathematics of overhaul planning: arrays and dataclasses in and out."""

from importlib import import_module
from typing import TYPE_CHECKING

from krplan.version import __version__

__all__ = [
    "FitError",
    "WeibullFit",
    "WeibullRegression",
    "__version__",
    "fit_weibull",
    "fit_weibull_regression",
]

if TYPE_CHECKING:
    from krplan.fitting import (
        FitError,
        WeibullFit,
        WeibullRegression,
        fit_weibull,
        fit_weibull_regression,
    )
else:
    # Loaded on first use: the command line imports this package, and must start without numpy.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module("krplan.fitting"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
