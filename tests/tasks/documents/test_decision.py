"""The note's first pages, its order, and what it leaves out."""

import re
import shutil
import subprocess
from dataclasses import replace

import pytest

from schemas.funding import PastWork
from schemas.settings import OwnWords
from tasks.documents import write_documents
from tasks.documents.content import tables
from tasks.documents.view import View
from tests.tasks.documents.plans import full_plan
from tests.tasks.documents.readers import FILES, cents, texts, titled


def opening(folder):
    paragraphs = texts(folder / "note.docx")
    return "\n".join(paragraphs[: next(i for i, p in enumerate(paragraphs) if p[:3] == "1. ")])


def test_the_note_opens_on_what_is_asked_bought_and_left(written):
    funding, folder = full_plan().funding, written(full_plan)
    need = funding.proposal.query("variant == 'programme'")
    funded, left = need.dropna(subset="year"), need[need["year"].isna()]
    text = opening(folder).replace("\xa0", " ")
    assert f"asks for {funded['cost'].sum() / 1e8:.3g} million RUB for 2026–2028." in text
    assert f"funds {len(funded)} of the {len(need)} " in text
    assert f"leaves {len(left)} undone" in text
    assert f"worth about {left['price'].sum() / 1e8:.3g} million RUB" in text
    ((_, *years, _),) = titled(folder / "note.docx", "year by year")
    assert [cents(row[2]) for row in years] == funded.groupby("year")["cost"].sum().tolist()
    assert re.search("Figure 1.*What stays undone.*How sure.*What has changed", text, re.DOTALL)


def test_the_first_pages_have_no_jargon_and_the_method_follows_the_signature(written):
    jargon = r"WAPE|AUC|Brier|Weibull|V\(t\)|censored|[Bb]ack-test"
    assert not re.search(jargon, opening(written(full_plan)))
    signed, annex = "\n".join(texts(written(full_plan) / "note.docx")).split("Prepared by")
    assert not re.search("WAPE|AUC|Brier|Weibull", signed)
    assert all(term in annex for term in ("WAPE", "AUC", "Weibull"))


@pytest.mark.parametrize("name", ["note.docx", "report.html"])
def test_a_section_that_does_not_apply_is_left_out(written, name):
    assert full_plan().fleet.held["platoon"].isna().all()
    text = "\n".join(texts(written(full_plan) / name))
    assert not re.search("Platoons|in a platoon|planner's decisions|Changes against", text)


def test_own_words_reach_every_document(tmp_path):
    plan = full_plan()
    words = OwnWords(kr="rebuild", unit="garage", item="bus")
    fleet = replace(plan.fleet, settings=plan.fleet.settings.model_copy(update={"words": words}))
    write_documents(replace(plan, fleet=fleet, studies=()), tmp_path)
    for name in FILES:
        text = "\n".join(texts(tmp_path / name))
        assert "buses" in text.lower() and "garage" in text.lower()
        assert re.findall(r".{0,30}\b(?:KRs?|[Ii]tems?|units)\b(?!\.csv).{0,30}", text) == [], name


def test_the_past_periods_total_compares_like_years():
    done = {"repaired": 1, "modernised": 0, "spent": 100_000}
    past = PastWork.build(
        [{"year": 2024, **done}, {"year": 2025, "planned": 2, "planned_cost": 200_000, **done}]
    )
    plan = replace(full_plan(), review=replace(full_plan().review, past_work=past))
    total = {column.name: column.values[-1] for column in tables.past_years(View(plan)).columns}
    assert (total["year"], total["planned_cost"], total["spent"]) == (
        "Total, 2025",
        200_000,
        100_000,
    )


@pytest.mark.skipif(
    not (shutil.which("soffice") and shutil.which("pdftotext")), reason="needs LibreOffice, Poppler"
)
def test_the_decision_takes_two_pages_in_the_longer_language(written, tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["soffice", "--headless", profile, "--convert-to", "pdf", "--outdir", tmp_path]
    note = written(full_plan, "ru") / "note.docx"
    subprocess.run([*convert, note], check=True, capture_output=True, timeout=300)
    pages = subprocess.check_output(["pdftotext", tmp_path / "note.pdf", "-"], encoding="utf-8")
    assert pages.split("\f")[2].startswith("1. ")
