"""What a job will cost, and how sure that is, from past invoices."""

from krplan.prices.fit import fit_prices
from krplan.prices.model import PriceModel
from krplan.prices.scatter import scatter_of_means

__all__ = ["PriceModel", "fit_prices", "scatter_of_means"]
