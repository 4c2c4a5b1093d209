"""openpyxl reads back what krplan has changed in a workbook."""

from datetime import date
from zipfile import ZipFile

import openpyxl
import pytest
import xlsxwriter

from krplan import Project
from tests.tasks.editing.test_tables import TYPES, edited, save

ROWS = [["equipment_type", "norm_years", "kr_cost", "remark"], ["pump", 8, 100], ["crane", 9, 200]]
TRUCK = {"equipment_type": "007", "norm_years": "7,5", "kr_cost": 300}


@pytest.fixture
def workbook(office):
    """Writes the types, with whatever `more` adds. Gives the project and the file."""

    def write(more=lambda book, sheet: None):
        (office.folder / TYPES).unlink()
        file = office.folder / "reference/equipment_types.xlsx"
        with xlsxwriter.Workbook(file) as book:
            sheet, bold = book.add_worksheet("Types"), book.add_format({"bold": True})
            for at, row in enumerate(ROWS):
                sheet.write_row(at, 0, row, bold if at == 2 else None)
            more(book, sheet)
        return Project(office.folder), file

    return write


def values(file):
    rows = openpyxl.load_workbook(file)["Types"].iter_rows(max_col=4, values_only=True)
    return [[cell for cell in row if cell is not None] for row in rows][1:]


def refusals(project, **edit):
    table = project.read_table("equipment_types")
    faults = project.check_table(table.name, edited(table, **edit))
    return [(each.row, each.column, each.message.key) for each in faults if each.blocks]


def test_rows_close_up_and_a_new_one_looks_like_the_one_above(workbook):
    project, file = workbook(lambda _, sheet: sheet.write(4, 0, "Checked by the chief engineer"))
    save(project, remove=[0], changes={1: {"kr_cost": "250.50"}}, add=[TRUCK])
    assert values(file) == [
        ["crane", 9, 250.5],
        ["007", 7.5, 300],
        [],
        ["Checked by the chief engineer"],
    ]
    assert openpyxl.load_workbook(file)["Types"]["C3"].font.b


def test_comments_charts_formulas_and_other_sheets_stay(workbook):
    def more(book, sheet):
        sheet.write_comment("C3", "By the quote of May")
        sheet.write_formula("D3", "=C3*2", None, 400)
        sheet.insert_chart("G1", chart := book.add_chart({"type": "bar"}))
        chart.add_series({"values": "=Types!$C$2:$C$3"})
        book.add_worksheet("Notes").write(0, 0, "mine")

    project, file = workbook(more)
    with ZipFile(file) as archive:
        before = {name: archive.read(name) for name in archive.namelist()}
    save(project, remove=[0], changes={1: {"norm_years": 10}}, add=[TRUCK])
    assert values(file) == [[], ["crane", 10, 200, "=C3*2"], ["007", 7.5, 300]]
    assert openpyxl.load_workbook(file)["Types"]["C3"].comment.text == "By the quote of May"
    assert openpyxl.load_workbook(file, data_only=True)["Types"]["D3"].value == 400
    with ZipFile(file) as archive:
        changed = {name for name in before if archive.read(name) != before[name]}
    assert not [name for name in changed if "sheet" not in name and name != "xl/workbook.xml"]


@pytest.mark.parametrize("formula", ["=C2*2", "=SUM($C$1:$C$2)*2", "=Notes!A1", "=base*2"])
def test_no_formula_is_lost_or_left_with_an_old_result(workbook, formula):
    def more(book, sheet):
        book.add_worksheet("Notes").write_formula("A1", "=Types!C2*2", None, 200)
        book.define_name("base", "=Types!$C$2")
        sheet.write_formula("C3", formula, None, 200)

    project, _ = workbook(more)
    assert refusals(project, changes={0: {"kr_cost": 1}}) == [(0, 2, "editing.feeds")]
    assert refusals(project, changes={1: {"kr_cost": 1}})[0][:2] == (1, 2)
    assert refusals(project, remove=[0])
    assert bool(refusals(project, changes={0: {"norm_years": 3}})) == ("base" in formula)


def test_excels_list_of_formulas_goes_when_a_row_takes_one_away(workbook):
    project, file = workbook(lambda _, sheet: sheet.write_formula("D2", "=1+1", None, 2))
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/calcChain"
    target = 'Target="calcChain.xml"'
    additions = {
        "xl/_rels/workbook.xml.rels": f'<Relationship Id="c" Type="{kind}" {target}/>',
        "[Content_Types].xml": '<Override PartName="/xl/calcChain.xml" ContentType="x.calcChain"/>',
    }
    with ZipFile(file) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with ZipFile(file, "w") as archive:
        archive.writestr("xl/calcChain.xml", '<calcChain><c r="D2" i="1"/></calcChain>')
        for name, xml in parts.items():
            start, _, end = xml.rpartition("</")
            archive.writestr(name, f"{start}{additions.get(name, '')}</{end}")
    save(project, remove=[0])
    with ZipFile(file) as archive:
        assert not [name for name in archive.namelist() if b"calcChain" in archive.read(name)]
    assert values(file) == [[], ["crane", 9, 200]]


def test_a_year_typed_over_a_date_stays_a_year(workbook):
    def more(book, sheet):
        sheet.write("D1", "obsolete_from_year")
        sheet.write("D2", date(2030, 1, 1), book.add_format({"num_format": "dd.mm.yyyy"}))

    project, _ = workbook(more)
    save(project, changes={0: {"obsolete_from_year": 2035, "priority": 2}})
    pump = project.inputs().reference.equipment_types.iloc[1]
    assert (pump["obsolete_from_year"], pump["priority"]) == (2035, 2)


def test_an_old_format_is_shown_but_not_changed(office):
    xlwt = pytest.importorskip("xlwt")
    (office.folder / TYPES).unlink()
    sheet = (book := xlwt.Workbook()).add_sheet("Types")
    for at, row in enumerate(ROWS):
        for position, cell in enumerate(row):
            sheet.write(at, position, cell)
    book.save(office.folder / "reference/equipment_types.xls")
    project = Project(office.folder)
    table = project.read_table("equipment_types")
    assert (table.rows[0][:3], table.read_only.key) == (["pump", "8", "100"], "editing.format")
    assert refusals(project, remove=[0]) == [(None, None, "editing.format")]
