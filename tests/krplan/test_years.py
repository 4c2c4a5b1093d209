from fractions import Fraction
from math import floor

import numpy as np

from krplan.years import round_half_up


def test_halves_go_up_whether_odd_or_even():
    assert round_half_up([0.5, 1.5, 2.5, 2.49999]).tolist() == [1, 2, 3, 2]


def test_products_of_typed_coefficients_round_as_exact_numbers_do():
    cases = [(g, e, k) for g in range(50, 151, 5) for e in range(50, 151, 5) for k in range(61)]
    g, e, k = np.array(cases).T
    exact = [floor(Fraction(g * e * k, 10_000) + Fraction(1, 2)) for g, e, k in cases]
    assert round_half_up((g / 100) * (e / 100) * k).tolist() == exact
