"""The shape of the settings and of every table that crosses a step."""

from krplan.messages import CATALOGUE

CATALOGUE.add_package(__file__)
