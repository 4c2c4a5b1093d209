import json

from tasks.publish.report_gaps import missing_values
from tests.fleets import fleet


def test_settings_and_norms_that_the_reports_do_not_serve_are_named():
    loads = [*map(str, range(9)), "heavy"]
    rows = [
        {"item_id": load, "commissioned_year": 2020, "covariates": json.dumps({"Load": load})}
        for load in loads
    ]
    types = [{"equipment_type": "pump", "norm_meter": 7000}]
    case = fleet(rows, types, settings={"risk": {"covariates": ["Load", "Site", "unit_id"]}})
    found = {finding.column: finding.message for finding in missing_values(case)}
    assert list(found) == ["Site", "Load", "norm_meter"]
    assert "'heavy', so they count as blank" in found["Load"]
    assert case.covariates["Load"].sum() == 36
