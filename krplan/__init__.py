"""The mathematics of overhaul planning: arrays and dataclasses in and out."""

from krplan.version import __version__

__all__ = ["__version__"]
