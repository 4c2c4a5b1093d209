"""Funding item by item, for where numbers of starts by type do not say enough.

That is where items differ in price or worth, or types share a shop. Each item takes one of its
`options`. The `relaxation` gives a bound and fractional choices, `draft` rounds them into a plan
that keeps every limit in whole cents, and `search` improves on that with HiGHS.
"""
