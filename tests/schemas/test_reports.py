import pytest
from pandera.errors import SchemaError

from krplan.messages import CATALOGUE
from schemas.reports import PlausibleReportRows, ReportRows
from schemas.rules import RULES
from warehouse.history import rule_queries

ROW = {
    "file": "a.csv",
    "row": 2,
    "report_year": 2024,
    "unit_id": "A",
    "item_id": "1",
    "equipment_type": "pump",
    "commissioned_year": 2010,
    "status": "in_service",
}


@pytest.mark.parametrize(
    ("values", "rule"),
    [
        ({"last_kr_year": 2009}, "kr_before_commissioning"),
        ({"last_kr_year": 2025}, "kr_after_report"),
        ({"commissioned_year": 2025}, "commissioned_after_report"),
    ],
)
def test_the_model_alone_refuses_an_impossible_row(values, rule):
    with pytest.raises(SchemaError, match=rule):
        ReportRows.build([ROW, ROW | values])


def test_one_lazy_pass_gives_every_failure_with_its_rows():
    rows = ReportRows.build([ROW, ROW | {"last_kr_year": 2015, "kr_count": 0}, ROW, ROW])
    rows.loc[[2, 3], "last_kr_year"] = 2001
    rows.loc[3, ["item_id", "report_year"]] = None, 2031
    assert sorted(PlausibleReportRows.failures(rows, this_year=2025)) == [
        ("kr_before_commissioning", "last_kr_year", [2, 3]),
        ("kr_count_disagrees", "kr_count", [1]),
        ("missing_value", "item_id", [3]),
        ("report_in_future", "report_year", [3]),
    ]


def test_every_check_and_query_is_a_rule_with_a_message():
    checks = {check.name for check in PlausibleReportRows.to_schema().checks}
    assert all(f"breach.{name}" in CATALOGUE for name in (*checks, *rule_queries()))
    assert not any(RULES[check.name].adjustable for check in ReportRows.to_schema().checks)
