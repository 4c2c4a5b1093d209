"""A logged event is of the item that bore its name at the time."""

import pytest

from schemas.renames import Rename
from tasks.identity.log import with_log_identified
from tests.fleets import fleet

# In 2024 the pump of 2005 went from 7 to 12, and that of 2016 from 9 to 7.
ROWS = [{"item_id": "12", "commissioned_year": 2005}, {"item_id": "7", "commissioned_year": 2016}]
HANDOVER = [Rename("pump", "pump", "7", "12", 2024), Rename("pump", "pump", "9", "7", 2024)]


def identified(event, rows=ROWS, renames=HANDOVER, **history):
    log = [dict(zip(("equipment_type", "item_id", "year"), event, strict=True), event="kr")]
    tables = {"kr_log": log, "renames": [row._asdict() for row in renames]}
    found = with_log_identified(fleet(rows, settings={"history": history}, **tables))
    [name] = found.reference.kr_log[["equipment_type", "item_id"]].to_numpy().tolist()
    return " ".join(name), [each.rule for each in found.findings]


@pytest.mark.parametrize("kind", ["pump", None])
@pytest.mark.parametrize(
    ("item_id", "year", "meant", "doubted"),
    [
        ("7", 2020, "12", True),
        ("7", 2012, "12", False),  # today's 7 was not yet built
        ("7", 2024, "7", False),
        ("9", 2020, "7", False),
        ("9", 2025, "7", False),  # an old id used on
        ("12", 2020, "12", False),  # a new id used back
    ],
)
def test_an_id_is_read_as_of_the_events_year(kind, item_id, year, meant, doubted):
    assert identified((kind, item_id, year)) == (f"pump {meant}", ["name_reused"] * doubted)


@pytest.mark.parametrize(
    ("names", "year", "meant"),
    [("of_the_time", 2020, "12"), ("present", 2020, "7"), ("present", 2012, "12")],
)
def test_the_setting_settles_the_doubt_but_gives_no_kr_to_an_item_not_yet_built(names, year, meant):
    assert identified(("pump", "7", year), log_names=names) == (f"pump {meant}", [])


@pytest.mark.parametrize(("item_id", "meant"), [("1", "old pump 1"), ("2", "pump 2")])
def test_a_type_whose_name_passed_on_is_told_by_the_item(item_id, meant):
    rows = [{"item_id": "1", "equipment_type": "old pump"}, {"item_id": "2"}]
    rows = [row | {"commissioned_year": 2010} for row in rows]
    renames = [Rename("pump", "old pump", year=2023)]
    assert identified(("pump", item_id, 2020), rows, renames) == (meant, [])
