import re
import shutil
import subprocess
from zipfile import ZipFile

import pytest
from lxml import etree

from tasks.documents import write_documents
from tests.fleets import fleet
from tests.tasks.documents.plans import (
    AS_SHOWN,
    RUN_ID,
    WAIVER,
    awkward_plan,
    budget,
    full_plan,
    in_language,
    plan_of,
    worn_fleet,
)
from tests.tasks.documents.readers import FILES, cents, sheets, texts, titled


def all_text(path):
    return "\n".join(texts(path))


def write(plan, folder):
    """The text of each file, once it is known to be free of the usual debris."""
    write_documents(plan, folder)
    found = {name: all_text(folder / name) for name in FILES}
    for name, content in found.items():
        assert RUN_ID in content
        assert not re.search(r"\b(nan|NaN|None|inf)\b|<NA>|[{}]|\.\.", content), name
    return found


@pytest.mark.parametrize("name", FILES)
def test_each_file_carries_the_run_id(written, name):
    assert RUN_ID in all_text(written(full_plan) / name)


@pytest.mark.parametrize("name", FILES)
def test_a_waiver_shows_who_when_and_why(written, name):
    wanted = (WAIVER.accepted_by, "2026-01-30 14:05 UTC", WAIVER.reason)
    found = texts(written(awkward_plan) / name)
    assert any(all(part in paragraph for part in wanted) for paragraph in found)
    assert "waived" not in all_text(written(full_plan) / name)


@pytest.mark.parametrize("name", ["plan.xlsx", "note.docx", "report.html"])
def test_units_and_types_show_as_typed(written, name):
    path = written(awkward_plan) / name
    if name == "plan.xlsx":
        shown = [sheets(path)[sheet][2:] for sheet in ("Costs", "Costs by unit")]
    else:
        shown = [*titled(path, "Cost by type,"), *titled(path, "Cost by unit")]
    assert [{row[0] for row in rows[1:]} - {"", "Total"} for rows in shown] == [set(AS_SHOWN)] * 2


def test_cards_show_names_as_typed(written):
    found = texts(written(awkward_plan) / "cards.docx")
    assert {line.split(": KR, ")[0] for line in found if ": KR, " in line} == set(AS_SHOWN)


@pytest.mark.parametrize("name", FILES[:3])
def test_office_files_are_well_formed_and_hold_no_formula(written, name):
    with ZipFile(written(awkward_plan) / name) as archive:
        parts = [archive.read(part) for part in archive.namelist() if part.endswith(".xml")]
    assert not any(etree.fromstring(part).xpath("//*[local-name()='f']") for part in parts)


@pytest.mark.parametrize("name", FILES)
def test_russian_files_have_no_english(written, name):
    plan, content = full_plan(), all_text(written(full_plan, "ru") / name)
    typed = " ".join(
        f"{study.file} {' '.join(map(str, [*table, *table.to_numpy().ravel()]))}"
        for study in plan.studies
        for table in study.tables.values()
    )
    allowed = {
        "UTC",
        "AIC",
        "AUC",
        "krplan",
        "planner",
        "JavaScript",
        "csv",
        *re.findall(r"\w+", typed),
    }
    assert set(re.findall(r"[A-Za-z]{3,}\w*", content)) <= allowed
    assert not re.search(r"[a-z]_[a-z]|\.\.", content)


@pytest.mark.parametrize("name", ["plan.xlsx", "note.docx", "report.html"])
def test_every_study_appears(written, name):
    content = all_text(written(full_plan) / name)
    assert len(full_plan().studies) == 5
    assert all(study.file in content for study in full_plan().studies)


def test_the_same_plan_gives_the_same_content(written, tmp_path):
    def content(path):
        if path.suffix == ".html":
            return path.read_bytes()
        with ZipFile(path) as archive:
            return {name: archive.read(name) for name in archive.namelist()}

    write_documents(awkward_plan(), tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(FILES)
    for name in FILES:
        assert content(tmp_path / name) == content(written(awkward_plan) / name), name


def test_nothing_in_need(tmp_path):
    young = fleet(
        [{"item_id": "1", "commissioned_year": 2025}], settings={"plan": {"strategy": "norm"}}
    )
    found = write(plan_of(young), tmp_path)
    assert "there are no cards" in found["cards.docx"]
    assert "nothing to fund" in found["note.docx"]
    assert "nothing to fund" in found["report.html"]


def test_nothing_held(tmp_path):
    gone = fleet([{"item_id": "1", "commissioned_year": 2001, "status": "written_off"}])
    assert "nothing to fund" in write(plan_of(gone), tmp_path)["report.html"]


def test_fifteen_years_are_split_over_tables_that_fit_the_page(tmp_path):
    worn = worn_fleet(
        60,
        ["pump", "truck"],
        ["A"],
        reports=2,
        plan={"years": 15, "strategy": "condition"},
        settings={"budgets": {"programme": budget(5_000_000, 15)}},
    )
    plan = plan_of(worn)
    found = write(plan, tmp_path)
    totals = plan.forecast.totals.query("strategy == 'condition'")["cost"].tolist()
    for name in ("note.docx", "report.html"):
        parts = titled(tmp_path / name, "Cost by type,")
        assert len(parts) > 1
        shown = [cents(cell) for rows in parts for cell in rows[-1][1:] if cell]
        assert shown == [*totals, sum(totals)]
        assert "rests on the strategy “Condition”" in found[name]


def test_an_infeasible_variant_names_its_limit_and_types(tmp_path):
    worn = worn_fleet(
        60,
        ["насос"],
        ["А"],
        reports=1,
        plan={"strategy": "norm", "max_waiting_share": 0, "include_overdue": True},
        contractors=[
            {
                "contractor": "Ц",
                "equipment_type": "насос",
                "capacity_per_year": 1,
                "price_factor": 1,
            }
        ],
    )
    found = write(in_language(plan_of(worn), "ru"), tmp_path)
    for name in ("plan.xlsx", "note.docx", "report.html"):
        assert "из-за нехватки мощностей исполнителей: насос (2026, 2027, 2028)" in found[name]


def test_three_hundred_types_from_one_year_of_reports(tmp_path):
    names = [f"type {number}" for number in range(300)]
    plan = plan_of(worn_fleet(300, names, names[:60], reports=1, plan={"years": 1}))
    found = write(plan, tmp_path)
    total = plan.forecast.totals.query("strategy == 'risk'")["cost"].sum()
    (by_type,), (by_unit,) = (
        titled(tmp_path / "note.docx", title) for title in ("Cost by type,", "Cost by unit")
    )
    assert (len(by_type), len(by_unit)) == (302, 42)
    assert cents(by_type[-1][-1]) == cents(by_unit[-1][-1]) == total
    assert "Rows shown: 40 of 60; the total covers them all." in found["note.docx"]
    with_work = plan.forecast.volumes.query("strategy == 'risk' and count + backlog > 0")
    assert len(titled(tmp_path / "cards.docx", "Forecast")) == len(with_work) > 200

    assert (tmp_path / "report.html").stat().st_size < 300 * 5000
    assert "Only the 100 dearest types have charts" in found["report.html"]
    assert "Overhaul plan for 2026\n" in found["report.html"]
    assert "Back-test" not in sheets(tmp_path / "plan.xlsx")
    for name in ("plan.xlsx", "note.docx", "report.html"):
        assert "too little of the past to test" in found[name]


@pytest.mark.parametrize("name", ["plan.xlsx", "note.docx", "report.html"])
def test_a_study_without_a_solution_says_why(written, name):
    assert "No solution. No kit is <i>quick</i> enough." in texts(written(awkward_plan) / name)


@pytest.mark.skipif(
    not (shutil.which("soffice") and shutil.which("pdftotext")), reason="needs LibreOffice, Poppler"
)
def test_libreoffice_prints_every_number_and_name(written, tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    files = [written(awkward_plan) / name for name in FILES[:3]]
    convert = ["soffice", "--headless", profile, "--convert-to", "pdf", "--outdir", tmp_path]
    subprocess.run([*convert, *files], check=True, capture_output=True, timeout=300)
    for file in files:
        printed = subprocess.check_output(
            ["pdftotext", "-layout", tmp_path / f"{file.stem}.pdf", "-"], encoding="utf-8"
        )
        assert "###" not in printed
        assert [name for name in AS_SHOWN[:-1] if name not in printed] == []
        assert all(RUN_ID in page for page in printed.split("\f")[:-1])
