"""One report, saved in every form, gives the same rows and no finding."""

import csv
from datetime import date

import pytest

from schemas.settings import parse_settings
from schemas.source import Source
from tasks.reading.reports import read_reports
from tests.tasks.reading.saving import (
    COEFFICIENTS,
    FORMATS,
    HEADER,
    ROWS,
    RUSSIAN,
    TYPES,
    as_csv,
    as_xlsx,
    changed,
    found,
    read,
    values,
    without,
)

BARE = without("report_year", "unit_id")
_ = None
STACKED = [
    [*RUSSIAN[:4], "Год", "Состояние", "Капитальный ремонт", _, *RUSSIAN[8:]],
    [_, _, _, _, "ввода в эксплуатацию", _, "год", "количество", _, _, _],
]

TABLES = {
    "clean": [HEADER, *ROWS],
    "russian": [RUSSIAN, *changed("status", ["В эксплуатации", "ОЖИДАЕТ КР", "в KP", "списано"])],
    "shouted header": [[f" {name.upper().replace('_', ' ')} " for name in HEADER], *ROWS],
    "line breaks": [[name.replace(" ", "\n") for name in RUSSIAN], *ROWS],
    "hyphenated": [[name.replace("эксплуа", "эксплуа-\n") for name in RUSSIAN], *ROWS],
    "bilingual": [[f"{ru} / {en}" for ru, en in zip(RUSSIAN, HEADER, strict=True)], *ROWS],
    "own translation": [[f"{ru}\n(Field)" for ru in RUSSIAN], *ROWS],
    "a row for each language": [RUSSIAN, HEADER, *ROWS],
    "each language in part": [["Rok", *HEADER[1:]], [*RUSSIAN[:-1], "Зона"], *ROWS],
    "two rows": [*STACKED, *ROWS],
    "two rows, twice": [*STACKED, *ROWS[:2], *STACKED, *ROWS[2:]],
    "row of units": [RUSSIAN, ["год", _, _, _, "год", _, "год", "шт.", _, _, _], *ROWS],
    "column numbers": [["Донесение"], *STACKED, list(range(1, 12)), *ROWS],
    "lettered columns": [RUSSIAN, ["А", "Б", *range(1, 10)], *ROWS],
    "blank rows": [[], [], HEADER, [], ROWS[0], [" "] * 11, *ROWS[1:], [], []],
    "offset": [[_, _, *row] for row in [[], HEADER, *ROWS]],
    "columns reversed": [row[::-1] for row in [HEADER, *ROWS]],
    "repeated header": [HEADER, *ROWS[:2], HEADER, *ROWS[2:]],
    "second table in another order": [
        HEADER,
        *ROWS[:2],
        [],
        *(r[::-1] for r in [HEADER, *ROWS[2:]]),
    ],
    "totals": [
        HEADER,
        *ROWS[:2],
        [_, "Итого по взводу", 2],
        *ROWS[2:],
        ["TOTAL:", _, 4, _, _, _, _, 4],
    ],
    "total as the last text": [HEADER, *ROWS, [_, _, 4, "Всего"]],
    "signatures": [
        HEADER,
        *ROWS,
        [],
        [_, _, "Командир части", "полковник", "Иванов И.И."],
        [_, _, "15.01.2025"],
        ["Исп. Петрова, тел. 12-34"],
    ],
    "footnote": [HEADER, *ROWS, [], ["Figures are taken from the log books."]],
    "extra columns": [
        ["№ п/п", *HEADER, "Цвет", "Примечание"],
        *([n, *row, "red", "Итого; see\nbelow"] for n, row in enumerate(ROWS, 1)),
        [5],
    ],
    "a remark that begins like a total": [
        [*HEADER, "Примечание"],
        *(
            [*row, "Всего 2 ремонта"]
            for row in changed("commissioned_year", [f"{r[4]} г." for r in ROWS])
        ),
    ],
    "loose beside exact": [[*HEADER, "Инв. №", "Model"], *([*row, 9, "X"] for row in ROWS)],
    "years typed": [
        HEADER,
        *changed("commissioned_year", ["2010.0", "2014 г.", "01.03.2005", 36_300]),
    ],
    "years as dates": [HEADER, *changed("commissioned_year", [date(r[4], 12, 31) for r in ROWS])],
    "dash for no KR": [HEADER, *changed("last_kr_year", {1: "—"}, changed("kr_count", {1: "-"}))],
    "нет for no KR": [
        HEADER,
        *changed("last_kr_year", {1: "Нет"}, changed("kr_count", {1: "нет"})),
    ],
    "0 for no KR": [HEADER, *changed("last_kr_year", {1: 0})],
    "blank status": [HEADER, *changed("status", {0: None})],
    "ids as floats": [
        HEADER,
        *changed("item_id", {3: 5.0}, changed("platoon", ["1.0", 1, 2.0, "2,0"])),
    ],
    "guarded ids": [HEADER, *changed("item_id", {0: "'00123", 1: " 00124\xa0\u200b"})],
    "look-alikes": [HEADER, *changed("equipment_type", ["Сrane С-16", "CRANE C16", "truck т–8"])],
    "unit in another case": [HEADER, *changed("unit_id", {2: "DEPOT  1"})],
    "group in another case": [HEADER, *changed("usage_group", ["Training", "—", "n/a"])],
    "title": [["Донесение о состоянии техники за 2024 год"], ["Подразделение: Depot 1"], *BARE],
    "title in cells": [["Unit:", "Depot 1", _, "Report year:", 2024], *BARE],
    "title as a sentence": [["Report of unit Depot 1 as of 31 December 2024"], [], *BARE],
    "title and empty columns": [
        ["Unit: Depot 1, 2024"],
        HEADER,
        *changed("unit_id", [_] * 4, changed("report_year", [_] * 4)),
    ],
}


@pytest.mark.parametrize("suffix", FORMATS)
def test_every_layout_in_every_format(suffix):
    sources = [Source(f"{name}.{suffix}", FORMATS[suffix](rows)) for name, rows in TABLES.items()]
    reading = read_reports(sources, parse_settings(COEFFICIENTS.encode()), TYPES, 2025)
    assert list(map(str, reading.findings)) == []
    by_file = {source.name: [] for source in sources}
    for file, row in zip(reading.rows["file"], values(reading), strict=True):
        by_file[file].append(row)
    assert by_file == dict.fromkeys(by_file, ROWS)
    assert reading.years == dict.fromkeys(by_file, 2024)


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "cp866"]
)
def test_encodings_and_separators(encoding, separator):
    rows = changed("equipment_type", {0: "Насос Н-5"})
    table = [["Донесение, форма 3; лист 1"], RUSSIAN, *rows]
    reading = read(as_csv(table, encoding, delimiter=separator, lineterminator="\r\n"))
    assert (values(reading), reading.findings) == (rows, [])


@pytest.mark.parametrize(
    "content",
    [
        as_csv([HEADER, *ROWS], lineterminator="\r"),
        as_csv([HEADER, *ROWS], lineterminator="\r\r\n"),
        as_csv([HEADER, *ROWS], quoting=csv.QUOTE_ALL),
        as_csv([HEADER, *ROWS], quoting=csv.QUOTE_ALL).replace(b",", b", "),
        as_csv([HEADER, *([*row, None] for row in ROWS)]),
        as_csv([HEADER, *ROWS]).replace(b",,\n", b"\n"),
        as_csv([HEADER, *ROWS]).replace(b"00123", b'="00123"'),
        as_csv([HEADER, *ROWS]).rstrip() + b"\x1a",
        b"sep=:\r\n" + as_csv([HEADER, *ROWS], delimiter=":"),
        as_xlsx([HEADER, *ROWS]),
    ],
    ids=range(10),
)
def test_dialects_of_a_file_named_csv(content):
    reading = read(content)
    assert (values(reading), reading.findings) == (ROWS, [])


@pytest.mark.parametrize("suffix", FORMATS)
def test_rows_are_numbered_as_the_spreadsheet_shows_them(suffix):
    header = [name.replace(" ", "\n") for name in RUSSIAN]
    table = [[], ["Title"], header, ROWS[0], [], [], *ROWS[1:]]
    assert read(FORMATS[suffix](table), f"r.{suffix}").rows["row"].tolist() == [4, 7, 8, 9]


def test_settings_give_headers_statuses_and_defaults():
    toml = """
        [columns]
        commissioned_year = ["Built"]
        item_id = ["Plate"]
        [statuses]
        in_service = ["parked"]
        in_kr = ["Retired"]
        [defaults]
        report_year = 2024
        unit_id = "Depot 1"
    """
    header = [{"commissioned_year": "BUILT", "item_id": "plate"}.get(n, n) for n in HEADER]
    rows = changed("status", {0: "Parked", 2: "retired"})
    table = without("report_year", "unit_id", rows=[header, *rows])
    table = [[*table[0], "Serial number"], *([*row, "x"] for row in table[1:])]
    assert values(read(as_csv(table), toml=toml)) == ROWS


def test_a_column_outranks_the_title_and_the_title_the_defaults():
    table = [["Unit: Depot 9"], ["Report for 2024"], *without("report_year")]
    assert values(read(as_csv(table), toml="[defaults]\nreport_year = 2020")) == ROWS


def test_headings_inside_a_sheet_change_the_unit_and_year():
    table = [
        ["Report for 2024"],
        ["Unit: A"],
        *BARE[:2],
        ["Unit: B"],
        BARE[2],
        ["Signed: ________"],
        ["Report for 2025"],
        BARE[0],
        BARE[3],
    ]
    reading = read(as_csv(table))
    assert [row[:2] for row in values(reading)] == [[2024, "A"], [2024, "B"], [2025, "B"]]
    assert reading.findings == []


def test_a_second_title_whose_unit_is_not_understood_does_not_inherit_the_first():
    table = [["Unit: A, report for 2024"], *BARE[:2], ["Northside report for 2024"], *BARE[::2]]
    assert found(read(as_csv(table))) == [("missing_column", 5, "unit_id")]


def test_a_year_under_an_unknown_heading_is_not_the_report_year():
    table = [[*BARE[0], "Engine change", None], [None] * 9 + ["Year", "Hours"], [*BARE[1], 2020, 5]]
    reading = read(as_csv(table), toml='[defaults]\nreport_year = 2024\nunit_id = "Depot 1"')
    assert values(reading) == ROWS[:1]


def test_words_for_a_blank_may_be_ids_and_a_unit_may_be_called_total():
    rows = changed("item_id", {0: "NA", 1: "12E3"}, changed("unit_id", ["Total"] * 4))
    assert values(read(as_csv([["Title"], HEADER, *rows]))) == rows


def test_without_a_project_names_are_taken_as_typed():
    rows = changed("equipment_type", {0: "Anything"}, changed("climate", {0: "lunar"}))
    reading = read(as_csv([HEADER, *rows]), types=None)
    assert (values(reading), reading.findings) == (rows, [])
