"""A withdrawn report stays out, and a withdrawal that is refused changes nothing."""

from zipfile import ZipFile

import pytest

from tests.projects import item

REASON = ("--reason", "not our fleet")


@pytest.fixture
def office(office):
    office.report("A", 2025, [item("1")])
    office.report("B", 2025, [item("2")])
    return office


def pack(office, archive, member, content):
    path = office.folder / "reports" / archive
    path.parent.mkdir(exist_ok=True)
    with ZipFile(path, "w") as packed:
        packed.writestr(member, content)
    return path


def files(office, folder):
    return sorted(path.name for path in (office.folder / folder).rglob("*.csv"))


def test_a_withdrawn_member_stays_out_of_any_archive_until_it_is_unpacked(office):
    loose = office.folder / "reports/B-2025.csv"
    content = loose.read_bytes()
    loose.unlink()
    first = pack(office, "mail.zip", "B-2025.csv", content)
    office.succeed("ingest")
    office.succeed("withdraw", "B-2025.csv", *REASON)
    pack(office, "2025/all.zip", "inner.zip", first.read_bytes())
    pack(office, "again.zip", "renamed.csv", content)
    first.rename(office.folder / "reports/2025/mail.zip")
    office.succeed("ingest")
    assert office.accepted("unit_id") == [("A",)]
    loose.write_bytes(content)
    assert "[withdrawn_returned]" in office.succeed("ingest").err
    assert office.accepted("unit_id") == [("A",), ("B",)]


def test_copies_that_no_ingest_has_seen_go_with_it(office):
    office.succeed("ingest")
    content = (office.folder / "reports/B-2025.csv").read_text()
    (office.folder / "reports/B-2025.csv").unlink()
    for folder in ("old", "older"):
        office.write(f"reports/{folder}/B-2025.csv", content)
    office.succeed("withdraw", "B-2025.csv", *REASON)
    assert (files(office, "reports"), len(files(office, "withdrawn"))) == (["A-2025.csv"], 2)
    assert "Nothing new" in office.succeed("ingest").out


def refuse(*_):
    raise OSError(5, "Input/output error", "somewhere")


@pytest.mark.parametrize(
    "failing",
    [
        None,
        "tasks.gate.step._tell_units",
        "tasks.ingest.withdraw.move_file",
        "warehouse.connection.Warehouse.commit",
    ],
)
def test_a_refused_withdrawal_leaves_the_file_where_it_was(office, monkeypatch, failing):
    office.succeed("ingest")
    if failing:
        monkeypatch.setattr(failing, refuse)
    else:
        office.write(
            "reference/decisions.csv", "equipment_type,item_id,action,reason\npump,1,?,?\n"
        )
    assert office.run("withdraw", "B-2025.csv", *REASON).status == 1
    assert (files(office, "reports"), files(office, "withdrawn")) == (
        ["A-2025.csv", "B-2025.csv"],
        [],
    )
    assert office.accepted("unit_id") == [("A",), ("B",)]
