from decimal import Decimal

import pytest
from pandera.errors import SchemaError

from schemas.forecast import Prices

ROW = {"year": 2026, "equipment_type": "pump", "work": "kr", "unit_price": 10**17 + 1}


def test_cents_become_an_exact_decimal():
    [row] = Prices.to_arrow(Prices.build([ROW])).to_pylist()
    assert row["unit_price"] == Decimal("1000000000000000.01")


def test_a_fraction_is_not_cut_to_a_whole_number():
    with pytest.raises(TypeError):
        Prices.build([ROW | {"year": 2026.5}])


def test_a_value_outside_the_vocabulary_is_refused():
    with pytest.raises(SchemaError):
        Prices.build([ROW | {"work": "paint"}])
