import pytest

from tasks.publish.report_gaps import strength_mismatches
from tests.fleets import fleet

ROWS = [{"unit_id": name, "item_id": name, "commissioned_year": 2020} for name in ("East", "North")]


@pytest.mark.parametrize(
    ("units", "found"),
    [
        (["East", "Nroth"], ["Nroth", "North"]),
        (["East", "North"], []),
        (["East", None], []),
        ([], []),
    ],
)
def test_a_mistyped_unit_and_a_missing_one_are_named(units, found):
    table = [{"unit_id": name, "equipment_type": "pump", "authorised": 1} for name in units]
    findings = strength_mismatches(fleet(ROWS, authorised_strength=table))
    assert [finding.value for finding in findings] == found
