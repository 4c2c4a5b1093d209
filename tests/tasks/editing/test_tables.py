import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from krplan import Project
from krplan.errors import UsageError
from tasks.editing.history import EditConflictError
from tasks.editing.tables import TableEditError
from tests.projects import Office

TYPES = "reference/equipment_types.csv"


@pytest.fixture
def project(office):
    return Project(office.folder)


def edited(table, changes=None, remove=(), add=()):
    """`changes` are by row and then by column's name."""
    rows = [
        (at, table.changed_row(cells, (changes or {}).get(at, {})))
        for at, cells in enumerate(table.rows)
        if at not in remove
    ]
    return [*rows, *((None, table.new_row(**values)) for values in add)]


def save(project, name="equipment_types", **edit):
    table = project.read_table(name)
    return project.save_table(name, edited(table, **edit), table.version)


@pytest.mark.parametrize("encoding", ["cp1251", "cp866", "utf-8", "utf-8-sig", "utf-16"])
def test_only_the_edited_rows_change(project, encoding):
    lines = [
        "Справочник типов техники",
        "",
        "Тип техники;Заметка;Норма, лет;Стоимость КР",
        'Насос;"две\r\nстроки";8;1 000,10',
        "Кран; мостовой ;10;25000",
        "Тягач;списать;12;30000",
        "",
        "Составил: Иванов",
    ]
    file = project.folder / TYPES
    file.write_bytes("\r\n".join([*lines, ""]).encode(encoding))
    table = project.read_table("equipment_types")
    assert [(each.header, each.name) for each in table.columns[:2]] == [
        ("Тип техники", "equipment_type"),
        ("Заметка", None),
    ]
    new = {"equipment_type": "Котёл; паровой", "norm_years": 15, "kr_cost": "7,5"}
    edit = save(project, changes={0: {"norm_years": 9}}, remove=[2], add=[new])
    lines[3], lines[5] = 'Насос;"две\r\nстроки";9;1 000,10', '"Котёл; паровой";;15;7,5'
    assert file.read_bytes() == "\r\n".join([*lines, ""]).encode(encoding)
    assert "added 1, changed 1, removed 1" in edit.summary


@pytest.mark.parametrize("old", [b"pump", "Насос большой".encode("cp1251")])
def test_a_letter_that_the_encoding_lacks_turns_the_file_into_utf8(project, old):
    (project.folder / TYPES).write_bytes(b"equipment_type,norm_years,kr_cost\n%s,8,10\n" % old)
    save(project, add=[{"equipment_type": "Kühler", "norm_years": 5, "kr_cost": 1}])
    assert (project.folder / TYPES).read_bytes().startswith(b"\xef\xbb\xbf")
    assert project.inputs().reference.type_names == sorted(["Kühler", old.decode("cp1251")])


def test_a_declared_separator_and_quotes_around_every_cell_are_kept(project, office):
    office.write(TYPES, 'sep=|\n"equipment_type"|"norm_years"|"kr_cost"\n"pump"|"8"|"10"')
    save(project, changes={0: {"kr_cost": 11}})
    assert (project.folder / TYPES).read_text().splitlines()[::2] == ["sep=|", '"pump"|"8"|"11"']


def test_a_column_comes_into_the_file_with_its_first_value(project):
    assert not next(
        c for c in project.read_table("equipment_types").columns if c.name == "family"
    ).in_file
    save(project, changes={1: {"priority": 3}})
    assert (project.folder / TYPES).read_text().splitlines() == [
        "equipment_type,norm_years,kr_cost,priority",
        "pump,8,1000.10,",
        "crane,10,25000,3",
    ]


def test_a_ditto_mark_keeps_its_meaning_when_the_row_above_goes(project, office):
    office.write(TYPES, "equipment_type,norm_years,kr_cost\na,5,1\nb,8,1\nc,то же,1\n")
    save(project, remove=[1])
    assert project.inputs().reference.equipment_types["norm_years"].tolist() == [5, 8]


def test_mistakes_are_given_by_cell_and_nothing_is_saved(project):
    before, table = (project.folder / TYPES).read_bytes(), project.read_table("equipment_types")
    rows = [(None, []), *edited(table, {1: {"norm_years": "ten"}})]
    rows.append((None, table.new_row(equipment_type="PUMP", norm_years=3, kr_cost=1)))
    faults = project.check_table("equipment_types", rows)
    assert [(each.row, each.column, each.blocks) for each in faults] == [(2, 1, True), (3, 0, True)]
    with pytest.raises(TableEditError, match="ten") as refused:
        project.save_table("equipment_types", rows, table.version)
    assert refused.value.faults == faults
    assert ((project.folder / TYPES).read_bytes(), project.edits()) == (before, [])


def test_a_warning_or_an_older_mistake_does_not_hold_an_edit_up(project, office):
    office.write(TYPES, "equipment_type,norm_years,kr_cost\na,5,1\nb,ten,1\nc,ten,1\n")
    assert save(project, remove=[0], changes={1: {"norm_years": 96}})
    (fault,) = project.check_table("equipment_types")
    assert (fault.row, fault.column, fault.is_error, fault.blocks) == (1, 1, True, False)
    assert save(project, changes={1: {"norm_years": 9}})
    (fault,) = project.check_table("equipment_types")
    assert (fault.row, fault.is_error) == (0, False)


def test_what_an_edit_breaks_in_another_table_is_told_but_can_be_mended_next(project, office):
    office.write("reference/contractors.csv", "contractor,equipment_type\nPlant,crane\n")
    table = project.read_table("equipment_types")
    (fault,) = project.check_table("equipment_types", edited(table, remove=[1]))
    assert (fault.row, fault.is_error, fault.blocks) == (None, True, False)
    assert "contractors.csv" in fault.message


@pytest.mark.parametrize("language", ["en", "ru"])
def test_a_decision_makes_the_table_and_replaces_the_items_earlier_one(project, office, language):
    office.write("krplan.toml", f'language = "{language}"\n')
    table = project.read_table("decisions")
    assert (table.file, table.rows, table.columns[0].choices) == (None, [], ["crane", "pump"])
    project.decide("pump", "007", table.columns[2].choices[0], "приказ 5", 2027)
    project.decide("crane", "1", "exclude", "sold")
    project.decide("Pump", "007", "exclude", "lent, for now")
    decisions = project.inputs().reference.decisions
    assert decisions[["item_id", "action", "reason"]].values.tolist() == [
        ["007", "exclude", "lent, for now"],
        ["1", "exclude", "sold"],
    ]
    assert decisions["year"].isna().all()
    project.undecide("pump", "007")
    assert project.inputs().reference.decisions["item_id"].tolist() == ["1"]
    with pytest.raises(TableEditError, match="year"):
        project.decide("pump", "8", "fix", "no year")


def test_undo_gives_back_the_very_bytes_one_edit_at_a_time(project):
    before = (project.folder / TYPES).read_bytes()
    save(project, changes={0: {"kr_cost": 5}})
    project.decide("pump", "1", "exclude", "sold")
    assert save(project) is None
    assert [each.file for each in Project(project.folder).edits()] == [
        "reference/decisions.csv",
        TYPES,
    ]
    project.undo(), project.undo()
    assert [each.read_bytes() for each in project.folder.glob("reference/*")] == [before]
    with pytest.raises(UsageError, match="no such edit"):
        project.undo()


def test_a_change_made_meanwhile_is_never_overwritten(project, office):
    save(project, changes={0: {"kr_cost": 5}})
    table = project.read_table("equipment_types")
    office.edit(TYPES, "25000", "26000")
    with pytest.raises(EditConflictError):
        project.save_table("equipment_types", edited(table, remove=[0]), table.version)
    with pytest.raises(EditConflictError):
        project.undo()
    assert "pump,8,5\ncrane,10,26000" in (project.folder / TYPES).read_text()


def test_a_row_that_would_be_read_as_a_total_is_refused(project):
    table = project.read_table("equipment_types")
    rows = edited(table, add=[{"equipment_type": "Total", "kr_cost": "26000.10"}])
    assert [(each.row, each.blocks) for each in project.check_table(table.name, rows)] == [
        (2, True)
    ]


NOTES = st.text(st.sampled_from('ab ,;"\nЯ=').map(str), max_size=6).map(lambda it: f"n{it}n")


@settings(max_examples=25)
@given(st.permutations([*range(4), None, None]), st.integers(1, 6), st.lists(NOTES, min_size=6))
def test_any_order_of_old_and_new_rows_is_what_the_file_holds(tmp_path_factory, order, kept, notes):
    office = Office.empty(tmp_path_factory.mktemp("project"))
    old = "".join(f"t{at},5,{at + 1},old\n" for at in range(4))
    file = office.write(TYPES, f"equipment_type,norm_years,kr_cost,remark\n{old}")
    project = Project(office.folder)
    rows = [
        (origin, [f"t{origin}" if origin is not None else f"new{at}", "5", "7", notes[at]])
        for at, origin in enumerate(order[:kept])
    ]
    project.save_table("equipment_types", rows, project.read_table("equipment_types").version)
    written = list(csv.reader(io.StringIO(file.read_bytes().decode("utf-8-sig"), newline="")))
    assert written[1:] == [cells for _, cells in rows]
