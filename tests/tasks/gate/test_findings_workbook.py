from dataclasses import replace

import openpyxl

from schemas.findings import Finding
from schemas.settings import Settings
from tasks.gate.findings_workbook import write_findings_workbooks
from tests.tasks.reading.saving import HEADER, ROWS, as_csv, as_xlsx, changed, read, without


def written(folder, content, name="report.csv", findings=None, language="en"):
    findings = read(content, name).findings if findings is None else findings
    paths = write_findings_workbooks(folder, findings, {name: content}, Settings(language=language))
    assert sorted(paths) == sorted(folder.iterdir())
    return {path.name: openpyxl.load_workbook(path) for path in paths}


def texts(book):
    return " ".join(str(cell) for sheet in book for row in sheet.values for cell in row if cell)


def marks(sheet):
    return {cell.coordinate: cell.comment.text for row in sheet for cell in row if cell.comment}


def test_each_unit_sees_its_own_rows_with_the_faults_marked(tmp_path):
    rows = changed("unit_id", list("AABB"), changed("status", {1: "lost", 2: "gone"}))
    books = written(tmp_path, as_xlsx([["Title"], HEADER, *rows]), "report.xlsx")
    assert list(books) == ["A-findings.xlsx", "B-findings.xlsx"]
    listing, own = books["A-findings.xlsx"]
    assert [row[:7] for row in listing.values][4:] == [
        ("error", "Unknown status", "report.xlsx", "Sheet1", 4, "Status", "lost")
    ]
    assert [(row[0], row[3]) for row in own.values][2:] == [(3, "00123"), (4, "00124")]
    assert list(marks(own)) == ["G4"] and "'lost'" in marks(own)["G4"]
    assert own["G4"].fill.fgColor.rgb != own["G3"].fill.fgColor.rgb
    assert "A-7" not in texts(books["A-findings.xlsx"])
    assert "00123" not in texts(books["B-findings.xlsx"])


def test_a_row_of_no_unit_goes_to_none_of_several(tmp_path):
    books = written(tmp_path, as_csv([HEADER, *changed("unit_id", ["A", "A", None, "B"])]))
    assert list(books) == ["_no-unit-findings.xlsx"]
    assert [row[3] for row in books["_no-unit-findings.xlsx"].worksheets[1].values][2:] == ["A-7"]


def test_a_header_is_marked_in_russian_for_the_unit_in_the_title(tmp_path):
    table = [["Подразделение: База 7"], *without("unit_id", "item_id")]
    book = written(tmp_path, as_csv(table), language="ru")["База-7-findings.xlsx"]
    assert book.sheetnames[0] == "Замечания"
    assert marks(book.worksheets[1])["A2"].startswith("Нет обязательного столбца")


def test_a_warning_shows_only_its_row_and_a_finding_needs_no_file(tmp_path):
    vanished = Finding(
        severity="warning",
        rule="item_vanished",
        message="Gone.",
        unit_id="Depot 1",
        file="report.csv",
        row=3,
        column="item_id",
    )
    missing = replace(vanished, rule="unit_missing", unit_id="Depot 2", file=None, row=None)
    books = written(tmp_path, as_csv([HEADER, *ROWS]), findings=[vanished, missing])
    assert [row[3] for row in books["Depot-1-findings.xlsx"].worksheets[1].values][2:] == ["00124"]
    assert books["Depot-2-findings.xlsx"].sheetnames == ["Findings"]


def test_names_are_safe_and_text_stays_text(tmp_path):
    statuses = ["=1+1", "<r>x</r>", "mailto:a", "{=A1}"]
    rows = changed("unit_id", ["../a", "A?", "...", "CON"], changed("status", statuses))
    books = written(tmp_path, as_csv([HEADER, *rows]), "it's [1].csv")
    assert len({name.casefold() for name in books}) == 4
    assert all(name.replace("-", "").replace("_", "")[:-5].isalnum() for name in books)
    cells = [book.worksheets[1]["G3"] for book in books.values()]
    assert [(cell.data_type, cell.value.strip()) for cell in cells] == [
        ("s", each) for each in statuses
    ]


def test_the_same_findings_give_the_same_bytes(tmp_path):
    content = as_csv([HEADER, *changed("status", {0: "lost"})])
    for folder in "ab":
        written(tmp_path / folder, content)
    first, second = (path.read_bytes() for path in tmp_path.glob("*/*.xlsx"))
    assert first == second


def test_the_remedy_is_in_the_workbooks_language_and_within_the_units_reach(tmp_path):
    content = as_csv([HEADER, *changed("equipment_type", {0: "Tractor"})])
    listing, own = written(tmp_path, content, language="ru")["Depot-1-findings.xlsx"]
    remedy, details = list(listing.values)[4][7:9]
    assert "попросите добавить" in remedy and "reference/" not in remedy
    assert "'Tractor'" in details
    assert remedy in marks(own)["E3"]
