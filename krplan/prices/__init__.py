"""What a job will cost, and how sure that is, from past invoices."""

from krplan.prices.fit import fit_prices
from krplan.prices.model import PriceModel

__all__ = ["PriceModel", "fit_prices"]
