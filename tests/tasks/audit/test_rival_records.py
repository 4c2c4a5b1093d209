"""What two plans in one process left behind, before there was a lock."""

import json
from hashlib import sha256

import pytest

pytestmark = pytest.mark.usefixtures("without_documents")


def sealed(record):
    text = json.dumps(record, sort_keys=True, separators=(",", ":"))
    return record["run_no"], text, sha256(text.encode()).hexdigest()


def with_rival(office, status, format_version=2):
    """Gives run 2 a rival that committed first. One that is done has the same rows again."""
    [(text,)] = office.sql("SELECT record FROM trail WHERE run_no = 2")
    plan = json.loads(text) | {"format": format_version}
    heading = ("run_no", "run_id", "kind", "started_at", "user", "versions", "previous", "format")
    rival = {key: plan[key] for key in heading} | {"status": status, "tables": {}}
    if status == "done":
        rival = plan | {"user": "the other thread"}
        office.sql(";".join(f"INSERT INTO {t} FROM {t} WHERE run_no = 2" for t in plan["tables"]))
    office.sql("DELETE FROM trail WHERE run_no = 2")
    for record in (rival, plan):
        office.sql("INSERT INTO trail VALUES (?, ?, ?)", *sealed(record))
    (office.last_output / "manifest.json").unlink()
    return office.sql("FROM trail")


@pytest.mark.parametrize(
    ("status", "note"), [("interrupted", "It counts as done"), ("done", "so it is not used")]
)
def test_the_project_goes_on_with_nothing_rewritten(planned, tmp_path, status, note):
    before = with_rival(planned, status)
    assert (planned.run("explain", "--year", 2026).status == 0) == (status != "done")
    planned.succeed("plan")
    assert note in planned.succeed("verify", "--run", 1).out
    planned.succeed("backup", tmp_path / "backup.zip")
    assert planned.statuses() == [("ingest", "done"), ("plan", "done"), ("plan", "done")]
    assert planned.sql("FROM trail")[:3] == before


def test_the_rows_of_either_rival_are_still_checked(planned):
    with_rival(planned, "done")
    planned.sql("UPDATE totals SET count = 99 WHERE rowid = (SELECT max(rowid) FROM totals)")
    assert "table totals were altered" in planned.run("verify", "--run", 1).out


def test_a_run_that_had_the_lock_can_have_no_rival(planned):
    with_rival(planned, "interrupted", format_version=3)
    assert "out of its place" in planned.run("verify", "--run", 1).out
