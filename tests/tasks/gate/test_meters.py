from tasks.planning import load_fleet
from tests.projects import Office


def test_faulty_meters_are_warnings_and_the_fleet_has_the_cleaned_use(tmp_path):
    office = Office.empty(tmp_path)
    meters = {
        "back": (1500, 1400, 3500),
        "blank": (1500, "", 3500),
        "jump": (1500, 250000, 3500),
        "new": (1500, 200, 1200),
    }
    lines = [
        f"{2021 + n},A,{name},pump,2020,{meter},{load}"
        for load, (name, readings) in enumerate(meters.items())
        for n, meter in enumerate(readings)
    ]
    header = "report_year,unit_id,item_id,equipment_type,commissioned_year,meter,Load"
    office.write("reports/all.csv", "\n".join([header, *lines]))
    office.write("krplan.toml", '[gate.rules]\ncolumn_ignored = "off"')
    office.succeed("ingest")
    assert [(each["rule"], each["row"], each["value"]) for each in office.findings()] == [
        ("meter_backwards", "3", "1400"),
        ("meter_replaced", "12", "200"),
        ("meter_jump", "9", "250000"),
    ]
    assert load_fleet(tmp_path).use.life.tolist() == [1500, 2500, 3500] * 4

    # Naming a covariate reads the stored file again.
    office.write("krplan.toml", '[risk]\ncovariates = ["Load"]')
    office.succeed("ingest")
    assert load_fleet(tmp_path).covariates["Load"].tolist()[::3] == [0, 1, 2, 3]
