import pandas as pd
import pytest

from schemas.findings import FindingsError
from schemas.settings import Settings
from schemas.source import Source
from tasks.reading.reference import read_reference
from tests.tasks.reading.saving import FORMATS, as_csv

TYPES = "equipment_type,norm_years,kr_cost\nTruck T-8,8,1250000.50\nCrane C-16,7.5,9000\n"
READ = [["Crane C-16", 7.5, 900_000], ["Truck T-8", 8.0, 125_000_050]]


def read(files):
    sources = [
        Source(f"reference/{name}", content.encode() if isinstance(content, str) else content)
        for name, content in files.items()
    ]
    return read_reference(sources, Settings())


def cells(frame):
    return [[None if pd.isna(cell) else cell for cell in row] for row in frame.to_numpy().tolist()]


def basics(reference):
    return cells(reference.equipment_types[["equipment_type", "norm_years", "kr_cost"]])


def errors(files):
    with pytest.raises(FindingsError) as refusal:
        read(files)
    return refusal.value.findings


def test_types_are_sorted_and_get_their_defaults():
    reference, warnings = read({"equipment_types.csv": TYPES})
    assert cells(reference.equipment_types)[0][:9] == [
        "Crane C-16",
        None,
        7.5,
        900_000,
        1,
        None,
        None,
        None,
        1,
    ]
    assert (basics(reference), warnings, len(reference.contractors)) == (READ, [], 0)


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_russian_table_with_a_title_thousands_and_a_total(suffix):
    table = [
        ["Справочник на 2025 год"],
        ["№ п/п", "Тип техники", "Норма, лет", "Стоимость КР,\nтыс. руб."],
        [1, 2, 3, 4],
        [1, "Truck T-8", "8 лет", "1 250,0005"],
        [2, "Crane C-16", "7,5", 9],
        [None, "Итого", 15.5, 1259],
        ["Начальник отдела", None, "Сидоров"],
    ]
    reference, warnings = read({f"Типы техники.{suffix}": FORMATS[suffix](table)})
    assert (basics(reference), warnings) == (READ, [])


def test_the_other_tables_take_the_spelling_of_the_types():
    reference, _ = read(
        {
            "equipment_types.csv": TYPES,
            "contractors.csv": as_csv(
                [
                    ["Исполнитель", "Тип", "Мощность", "Коэффициент цены"],
                    ["Завод", "truck т8", "", "1,08"],
                    ["ЗАВОД", "Crane C-16", 0, ""],
                ],
                "cp1251",
                delimiter=";",
            ),
            "Authorized Strength.csv": "unit,type,authorised\n,Truck T-8,40\n007,Truck T-8,4\n",
            "actual_spending.csv": "year,spent\n2024 г.,90071992547409.93\n",
        }
    )
    assert cells(reference.contractors) == [
        ["Завод", "Truck T-8", None, 1.08],
        ["Завод", "Crane C-16", 0, 1],
    ]
    assert cells(reference.authorised_strength) == [
        [None, "Truck T-8", 40],
        ["007", "Truck T-8", 4],
    ]
    assert cells(reference.actual_spending) == [[2024, None, 9_007_199_254_740_993]]


def test_thousands_may_be_stated_in_a_row_of_units():
    types = "Тип;Норма;Стоимость КР\n;лет;тыс. руб.\nCrane C-16;7,5;9\n"
    assert basics(read({"equipment_types.csv": types})[0]) == READ[:1]


def test_a_name_that_begins_like_a_signature_is_a_record():
    contractors = "contractor,equipment_type\nГлавный завод,Truck T-8\nChief Motors,Crane C-16\n"
    reference, _ = read({"equipment_types.csv": TYPES, "contractors.csv": contractors})
    assert reference.contractors["contractor"].tolist() == ["Главный завод", "Chief Motors"]


def test_all_errors_come_at_once_with_their_rows():
    types = TYPES + 'Pump,0,-5\nТruck T-8,8,1\nMixer,,"9,5 лет"\nRoller,8,5,9000\nGrader\n'
    contractors = "contractor,equipment_type,capacity_per_year\nA,Crane C-61,2.5\nB,Pump,—\n"
    found = errors({"equipment_types.csv": types, "contractors.csv": contractors})
    assert [(each.file[10:13], each.rule, each.row, each.column) for each in found] == [
        ("con", "unreadable_value", 2, "capacity_per_year"),
        ("con", "unknown_type", 2, "equipment_type"),
        ("con", "unreadable_value", 3, "capacity_per_year"),
        ("equ", "unreadable_value", 4, "norm_years"),
        ("equ", "unreadable_value", 4, "kr_cost"),
        ("equ", "duplicate_reference", 5, "equipment_type"),
        ("equ", "unreadable_value", 6, "kr_cost"),
        ("equ", "missing_value", 6, "norm_years"),
        ("equ", "shifted_row", 7, None),
        ("equ", "missing_value", 8, "norm_years"),
        ("equ", "missing_value", 8, "kr_cost"),
    ]


@pytest.mark.parametrize(
    ("files", "rule", "says"),
    [
        ({}, "missing_reference", "is missing"),
        ({"equipment_types.csv": TYPES.split("\n")[0]}, "missing_reference", "no rows"),
        ({"equipment_type.csv": TYPES}, "misnamed_reference", "did you mean equipment_types.csv?"),
        (
            {"equipment_types.csv": TYPES, "contracters.csv": ""},
            "misnamed_reference",
            "contractors",
        ),
        (
            {"equipment_types.csv": TYPES, "equipment_types.txt": TYPES},
            "duplicate_reference",
            "Keep one",
        ),
        ({"equipment_types.csv": TYPES.replace("kr_cost", "kr_cots")}, "missing_column", "kr_cost"),
        ({"equipment_types.csv": "Цены в тыс. руб.\n" + TYPES}, "unreadable_value", "header"),
        ({"equipment_types.csv": TYPES.replace("9000", "9.000")}, "unreadable_value", "9000 or 9"),
    ],
)
def test_refusals(files, rule, says):
    first = errors(files)[0]
    assert (first.rule, says in first.message) == (rule, True)


def test_warnings_do_not_stop_the_reading():
    types = "equipment_type,norm_years,kr_cost,modernisation_from_year\nA,8,1,\nB,8,1,2027\n"
    _, warnings = read(
        {"equipment_types.csv": types, "equipment_types old.csv": "", "notes.docx": ""}
    )
    assert [(each.rule, each.row) for each in warnings] == [
        ("reference_ignored", None),
        ("modernisation_incomplete", 3),
        ("reference_ignored", None),
    ]


def test_a_table_with_only_a_header_gives_way_to_one_with_rows():
    reference, _ = read({"equipment_types.csv": TYPES.split("\n")[0], "equipment_types.tsv": TYPES})
    assert basics(reference) == READ
