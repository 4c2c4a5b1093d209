"""Which KRs to fund in which year: the mathematics of the funding variants.

Years are counted from 0, the first of the period, and money is in whole cents.
"""
