"""Forms go out, are filled in and come back."""

import shutil
import subprocess
from datetime import date
from unittest.mock import Mock, patch

import openpyxl
import pytest

from krplan import Project
from tests.projects import IN_FULL, Office, item, krplan

SETTINGS = """
language = "{language}"
[columns]
item_id = ["Tag"]
[statuses]
awaiting_kr = ["Queued"]
[coefficients.climate]
harsh = 0.8
[condition_grades]
good = 4
[risk]
covariates = ["Load"]
[defaults]
report_year = 2024
"""
REGISTER = """unit,Tag,Model,Year commissioned,status,last KR,"Odometer, thousand km",condition score,climate,Load
North,007,pump,2010,Queued,2018,12.5,good,harsh,1.25
North,1-2,crane,2015,,,3,,,2
North,9,pump,2001,written off,,,,,
{south},1E5,pump,2012,,2020,,,,0.123456789
"""  # noqa: E501
SOUTH = "Юг: цех 2, за 2020"


def two_units(folder, language="en"):
    office = Office.empty(folder)
    office.write("krplan.toml", SETTINGS.format(language=language))
    office.write("reports/2024.csv", REGISTER.format(south=f'"{SOUTH}"'))
    office.succeed("ingest")
    return office, Project(folder)


def table_in(form):
    header, *rows = openpyxl.load_workbook(form).worksheets[0].iter_rows(6, values_only=True)
    return [
        {key: it for key, it in zip(header, row, strict=True) if it is not None} for row in rows
    ]


def test_a_form_has_the_units_own_items_under_the_projects_headers(tmp_path):
    _, project = two_units(tmp_path)
    forms = project.collect(2025).forms
    known = {"Year commissioned": 2010, "status": "Queued", "last KR": 2018, "climate": "harsh"}
    note = "In 2024: Meter reading 12500; condition score good"
    crane, pump = table_in(forms["North"])
    assert pump == {"Tag": "007", "Model": "pump", **known, "Load": 1.25, "Note": note}
    assert (crane["Tag"], crane["status"]) == ("1-2", "in service")
    book = openpyxl.load_workbook(forms["North"])
    cells = {cell for sheet in book for row in sheet.values for cell in row}
    assert not cells & {"1E5", SOUTH}
    lists = [
        each.sqref
        for each in book.worksheets[0].data_validations.dataValidation
        if each.type == "list"
    ]
    assert sorted(str(each)[0] for each in lists) == ["B", "D", "G", "I"]


# LibreOffice's filters. The options of CSV are the separator, the quote and the encoding.
SAVED_AS = {
    "xlsx": "xlsx",
    "xls": "xls",
    "ods": "ods",
    "comma": "csv:Text - txt - csv (StarCalc):44,34,76",
    "semicolon cp1251": "csv:Text - txt - csv (StarCalc):59,34,34",
    "tab utf-16": "txt:Text - txt - csv (StarCalc):9,34,65535",
}


IN_CI = {("en", "xls"), ("ru", "semicolon cp1251")}


@pytest.fixture(scope="module", params=["en", "ru"])
def sent_out(request, tmp_path_factory):
    """North has filled its form in, and the other unit has only saved its own."""
    office, project = two_units(tmp_path_factory.mktemp("project"), request.param)
    forms = project.collect(2025).forms
    book = openpyxl.load_workbook(forms["North"])
    sheet = book.worksheets[0]
    sheet["D8"], sheet["E8"], sheet["H8"] = sheet["D7"].value, 2025, 13000.5
    for column, value in zip("ABC", ("0042", "pump", 2025), strict=True):
        sheet[f"{column}9"] = value
    book.save(forms["North"])
    return office, list(forms.values())


@pytest.mark.parametrize("saved_as", ["as it is", *SAVED_AS])
def test_forms_load_however_a_spreadsheet_saves_them(sent_out, saved_as, tmp_path, request):
    original, forms = sent_out
    office = original.copy(tmp_path / "project")
    if saved_as == "as it is":
        shutil.copytree(forms[0].parent, office.folder / "reports/2025")
    else:
        is_long = (request.node.callspec.params["sent_out"], saved_as) not in IN_CI
        if not shutil.which("soffice") or (is_long and not IN_FULL):
            pytest.skip("needs LibreOffice, and for most forms KRPLAN_TEST_LONG")
        profile = f"-env:UserInstallation={(tmp_path.parent / 'libreoffice').as_uri()}"
        options = ["--headless", "--convert-to", SAVED_AS[saved_as], "--outdir", "reports"]
        subprocess.run(["soffice", profile, *options, *forms], cwd=office.folder, check=True)
    office.succeed("ingest")
    columns = "unit_id, item_id, status, last_kr_year, meter, climate"
    assert office.sql(
        f"SELECT {columns} FROM accepted_rows WHERE report_year = 2025 ORDER BY 2"
    ) == [
        ("North", "0042", "in_service", None, None, None),
        ("North", "007", "in_service", 2025, 13000.5, "harsh"),
        ("North", "1-2", "in_service", None, None, None),
        (SOUTH, "1E5", "in_service", 2020, None, None),
    ]
    units = Project(office.folder).collect(2025, forms=False).units
    assert [(it.status, it.unchanged) for it in units] == [("in", False), ("in", True)]
    rules = {each["rule"] for each in office.findings() if "2025" in each["file"]}
    assert rules == {"form_unchanged"}


def test_a_note_says_that_nothing_has_changed_and_check_knows_the_words(tmp_path):
    office, project = two_units(tmp_path / "project")
    form = project.collect(2025).forms["North"]
    at_the_unit = Office.empty(tmp_path / "unit")
    shutil.copy(office.folder / "krplan.toml", at_the_unit.folder)
    assert krplan("check", form).status == 1
    checked = krplan("check", form, "--project", at_the_unit.folder)
    assert (checked.status, "form_unchanged" in checked.out) == (0, True)
    book = openpyxl.load_workbook(form)
    book.worksheets[0].cell(7, book.worksheets[0].max_column, "no changes")
    book.save(form)
    assert not project.check(form).findings
    filled = form.read_bytes()
    assert "left as it is" in project.collect(2025).warnings[0]
    assert form.read_bytes() == filled


def test_who_is_in_late_or_faulty(office):
    for unit in ("In", "Late", "Faulty", "Garbled", "Merged"):
        office.report(unit, 2024, [item(f"{unit}1"), item(f"{unit}2")])
    office.report("Sold", 2024, [item("S", status="written_off")])
    office.report("Very late", 2023, [item("V")])
    office.report("Closed", 2022, [item("C")])
    office.report(
        "In", 2025, [item(name) for name in ("In1", "In2", "Late2", "Merged1", "Merged2")]
    )
    office.report("New", 2025, [item("N")])
    office.report("Faulty", 2025, [item("Faulty1", 2091)])
    office.write("reports/Garbled-2025 (1).xlsx", "PK\x03\x04")
    office.write("reports/scan.pdf", "")
    office.run("ingest")
    office.report("Very late", 2025, [item("V")])
    collected = Project(office.folder).collect()
    assert collected.year == 2025
    assert collected.table()[["unit_id", "status", "items"]].values.tolist() == [
        ["Faulty", "errors", 2],
        ["Garbled", "errors", 2],
        ["Late", "late", 1],
        ["Very late", "late", 1],
        ["In", "in", 5],
        ["New", "in", 1],
    ]
    assert [row["item_id"] for row in table_in(collected.forms["Late"])] == ["Late1"]
    of_no_unit, not_loaded = collected.warnings
    assert ("scan.pdf" in of_no_unit, "Very late-2025.csv" in not_loaded) == (True, True)
    assert "2 in, 2 late, 2 with errors" in office.succeed("collect", "--no-forms").out
    assert len(office.statuses()) == 1


@pytest.mark.parametrize(
    ("late", "today", "year"),
    [
        (False, date(2025, 2, 1), 2024),
        (False, date(2025, 11, 1), 2025),
        (True, date(2025, 11, 1), 2024),
    ],
)
def test_the_next_round_opens_when_this_one_is_over_and_its_year_is_near(office, late, today, year):
    for unit, last in (("A", 2024), ("B", 2023 if late else 2024)):
        office.report(unit, last, [item(unit)])
    office.succeed("ingest")
    with patch("flows.api.collecting.date", Mock(today=lambda: today)):
        assert Project(office.folder).collect(forms=False).year == year


def test_forms_are_not_written_among_the_reports(planned):
    assert planned.run("collect", "--out", planned.folder / "reports" / "forms").status == 2
