"""The steps of the annual run, as plain typed functions."""

from krplan.messages import CATALOGUE

CATALOGUE.add_package(__file__)
