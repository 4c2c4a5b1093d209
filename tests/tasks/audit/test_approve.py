import json
import re
from zipfile import ZipFile

import pytest

from tests.projects import read_csv

DOCUMENTS = ("note.docx", "cards.docx", "plan.xlsx", "report.html")


def text_of(file):
    if file.suffix == ".html":
        return file.read_text("utf-8")
    with ZipFile(file) as parts:
        return "".join(parts.read(name).decode() for name in parts.namelist() if ".xml" in name)


@pytest.fixture(scope="module")
def approved(planned_original, tmp_path_factory):
    office = planned_original.copy(tmp_path_factory.mktemp("approved") / "project")
    cited = "--reason", "Order 17", "--by", "The Board"
    said = office.succeed("approve", "--variant", "minimum", *cited).out
    return office, re.search(r"hash is (\w{64})", said)[1]


def test_a_draft_and_its_approved_documents_carry_one_hash(approved):
    office, digest = approved
    draft, final = sorted((office.folder / "out").iterdir())
    for name in DOCUMENTS:
        before, after = text_of(draft / name), text_of(final / name)
        assert ("DRAFT" in before, "APPROVED" in before) == (True, False)
        assert ("DRAFT" in after, "APPROVED" in after) == (False, True)
        assert digest[:16] in before and digest[:16] in after
    assert json.loads((draft / "manifest.json").read_text("utf-8"))["hash"] in after
    assert "Variant “Minimum” approved by" in after
    assert read_csv(final / "proposal.csv") == read_csv(draft / "proposal.csv")
    office.succeed("verify", "--run", 1, "--expect", digest[:16])
    assert office.run("verify", "--run", 1, "--expect", digest[::-1]).status == 1


def test_approved_documents_cite_the_approver_and_the_resolution(approved):
    _, final = sorted((approved[0].folder / "out").iterdir())
    for name in DOCUMENTS:
        text = text_of(final / name)
        assert re.search("approved by The Board; recorded by .*? Resolution: Order 17", text), name
        assert not re.search(">[^<>]*[Pp]roposed [^<>]*<", text.split('<script id="data"')[0]), name


def test_a_corrected_name_is_a_new_approval_that_keeps_the_resolution(
    approved, tmp_path, without_documents
):
    office = approved[0].copy(tmp_path / "project")
    office.succeed("approve", "--variant", "minimum", "--by", "The Council")
    assert 'approved by The Council, "Order 17"' in office.succeed("runs").out


def test_a_later_approval_supersedes_on_record(approved, tmp_path, without_documents):
    office = approved[0].copy(tmp_path / "project")
    assert "approved already, by run 3" in office.succeed("approve", "--variant", "minimum").out
    assert "supersedes run 0002" in office.succeed("approve").out
    listed = office.succeed("runs").out
    assert (
        "run 2, variant 'minimum', approved by The Board, superseded by run 4, \"Order 17\""
        in listed
    )
    assert "run 2, variant 'programme'" in listed

    office.succeed("plan")
    changes = read_csv(office.last_output / "changes.csv")
    assert {(row["variant"], row["change"]) for row in changes} == {("programme", "kept")}


@pytest.mark.parametrize(
    ("options", "remedy"),
    [(("--run", 1), "not a finished plan"), (("--variant", "minimun"), "did you mean 'minimum'?")],
)
def test_a_wrong_approval_is_refused_and_not_recorded(approved, options, remedy):
    result = approved[0].run("approve", *options)
    assert result.status == 2
    assert remedy in result.err
    assert len(approved[0].statuses()) == 3


def test_an_altered_plan_cannot_be_approved(planned):
    planned.sql("UPDATE proposal SET cost = 1")
    assert "table proposal were altered" in planned.run("approve").err
