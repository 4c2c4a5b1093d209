from tasks.publish.report_gaps import units_without_history
from tests.fleets import fleet


def unit(name, commissioned_year, **columns):
    row = {"unit_id": name, "commissioned_year": commissioned_year} | columns
    return [row | {"item_id": f"{name}{number}"} for number in range(5)]


def test_only_a_unit_with_old_items_and_no_word_of_krs_is_found():
    rows = [*unit("silent", 2005), *unit("young", 2018), *unit("says none", 2005, kr_count=0)]
    assert [finding.unit_id for finding in units_without_history(fleet(rows))] == ["silent"]
