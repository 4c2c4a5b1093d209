"""What an item's work costs in a year. Every other step asks here.

book = price_book(fleet)
book.of_types(fleet.period), book.of_items(rows, fleet.period), offers_of(fleet)
"""

from tasks.pricing.book import PriceBook, price_book
from tasks.pricing.offers import Offer, offers_of

__all__ = ["Offer", "PriceBook", "offers_of", "price_book"]
