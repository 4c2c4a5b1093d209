"""Files that could be read wrongly unseen are read right, or get a finding with the cause."""

import pytest

from schemas.findings import FindingsError
from schemas.settings import parse_settings
from schemas.source import Source
from tasks.reading.reference import read_reference
from tests.tasks.reading.saving import HEADER, ROWS, as_csv, changed, found, read, values, without

BARE = without("report_year", "unit_id")
TITLE = [["Report year: 2024"], ["Unit: Depot 1"]]


def titled(line, toml=""):
    return read(as_csv([[line], *without("report_year")]), toml=toml)


def reference(header, cells, toml="", **others):
    files = {"equipment_types": as_csv([header, *cells], delimiter=";")} | others
    sources = [Source(f"reference/{name}.csv", content) for name, content in files.items()]
    return read_reference(sources, parse_settings(toml.encode()))


def own_header(column, label, cell):
    cells = {"equipment_type": "pump", "norm_years": 8, "kr_cost": 1} | {column: cell}
    header = [label if name == column else name for name in cells]
    tables, warnings = reference(header, [cells.values()], f'[columns]\n{column} = ["{label}"]')
    return tables.equipment_types[column][0], [warning.rule for warning in warnings]


@pytest.mark.parametrize(
    "line",
    [
        "на начало 2025 года",
        "at the start of 2025",
        "Сведения на конец 2024 года",
        "Заявка на 2026 год по состоянию на 01.01.2025",
        "Сведения для плана КР за 2024 год",
        "Report for 2024, for the 2026 overhaul plan",
        "Budget report for 2024",
        "Отчёт за 12 месяцев 2024 года",
        "Отчёт за январь-декабрь 2024 года",
        "Планово-экономический отдел, 2024",
    ],
)
def test_a_title_with_one_meaning(line):
    reading = titled(line)
    assert (values(reading), reading.findings) == (ROWS, [])


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("Report for the 2025 plan", "plan or request"),
        ("Заявка на 2025 год", "plan or request"),
        ("Заявка на 2025-2027 годы", "plan or request"),
        ("Overhaul request for 2025", "plan or request"),
        ("Сведения о технике для плана КР на 2025 год", "plan or request"),
        ("Отчёт за 9 месяцев 2024 года", "in part"),
        ("Отчёт за III квартал 2024 года", "in part"),
        ("Отчёт за январь-июнь 2024 года", "not the end of a year"),
        ("Report for the first half of 2024", "in part"),
    ],
)
def test_a_title_whose_year_is_not_the_reports(line, says):
    reading = titled(line)
    assert found(reading) == [("missing_column", 1, "report_year")]
    assert says in reading.findings[0].message


def test_a_plans_year_yields_to_the_column_and_the_default():
    assert values(titled("Заявка на 2025 год", "[defaults]\nreport_year = 2024")) == ROWS
    assert read(as_csv([["Request for 2025"], HEADER, *ROWS])).findings == []


def test_a_date_in_the_column_is_read_as_in_a_title():
    for dates in (
        ["01.01.2025", "2025-01-01", "1 января 2025 г.", 45_658],
        ["31.12.2024", "12/31/2024", "20241231", "16.07.1905"],
    ):
        assert values(read(as_csv([HEADER, *changed("report_year", dates)]))) == ROWS
    mid_year = read(as_csv([HEADER, *changed("report_year", {0: "15.01.2025"})]))
    assert found(mid_year) == [("unreadable_value", 2, "report_year")]


@pytest.mark.parametrize(
    "rest", ["   Исполнитель: Иванов тел. 22-33", " тел. 22-33", " Ответственный исполнитель: Ли"]
)
def test_a_units_name_ends_at_the_next_label(rest):
    assert values(read(as_csv([TITLE[0], [f"Подразделение: Depot 1{rest}"], *BARE]))) == ROWS


def test_an_unknown_label_after_a_units_name_is_an_error():
    reading = read(as_csv([TITLE[0], ["Unit: Depot 1 Region: West"], *BARE]))
    assert found(reading) == [("missing_column", 2, "unit_id")]


@pytest.mark.parametrize(
    ("unit", "scale"),
    [("т.р.", 10**3), ("т. руб.", 10**3), ("kUSD", 10**3), ("x1000", 10**3), ("MEUR", 10**6)],
)
def test_a_multiplier_counts_however_the_header_is_matched(unit, scale):
    tables, warnings = reference(["Тип", "Норма", f"Стоимость КР, {unit}"], [["pump", 8, 1250]])
    foreign = ["currency_differs"] if unit in ("kUSD", "MEUR") else []
    assert tables.equipment_types["kr_cost"][0] == 125_000 * scale
    assert [each.rule for each in warnings] == foreign
    assert own_header("kr_cost", f"Outlay ({unit})", 1250) == (125_000 * scale, foreign)


def test_other_units_in_a_header():
    assert own_header("norm_years", "Ресурс, мес.", 96) == (8, [])
    assert own_header("kr_cost", "Сумма к оплате (с НДС)", 5) == (500, [])
    assert own_header("kr_cost", "Цена, тр", 5) == (500, ["measure_unknown"])
    for column, label in (("norm_years", "Ресурс, тыс. км"), ("kr_cost", "Цена, коп.")):
        with pytest.raises(FindingsError) as refusal:
            own_header(column, label, 100)
        assert "cannot be converted" in refusal.value.findings[0].message


def test_a_file_cut_off_in_its_last_row():
    whole = as_csv([HEADER, *ROWS[:3]])
    cut = whole[: whole.index(b",in_kr")]
    for content in (cut, cut + b"\n"):
        reading = read(content)
        assert (found(reading), values(reading)) == ([("row_cut_off", 4, None)], ROWS[:2])
    trimmed = b"\n".join(line.rstrip(b",") for line in whole.splitlines())
    assert (values(read(trimmed)), read(trimmed).findings) == (ROWS[:3], [])


@pytest.mark.parametrize("title", [[], [["Title"]]], ids=["plain", "titled"])
@pytest.mark.parametrize("mark", ["-//-", "То же", '"', "»", "ditto", '-"-', "—«—"])
def test_a_ditto_mark_repeats_the_value_above_but_is_no_id(mark, title):
    rows = changed("unit_id", {1: mark, 2: mark}, changed("platoon", {1: mark, 3: mark}))
    reading = read(as_csv([*title, HEADER, *rows]))
    assert (values(reading), reading.findings) == (ROWS, [])
    rows = changed("item_id", {1: mark}, changed("platoon", {0: mark}))
    assert found(read(as_csv([*title, HEADER, *rows]))) == [
        ("unreadable_value", 2 + len(title), "platoon"),
        ("unreadable_value", 3 + len(title), "item_id"),
    ]


@pytest.mark.parametrize(
    ("column", "label", "rules"),
    [
        ("platoon", "Взвод (отделение)", []),
        ("platoon", "Рота/взвод", []),
        ("kr_count", "Число капремонтов", []),
        ("platoon", "Закреплён за взводом", ["column_ignored"]),
        ("kr_count", "Сколько было ремонтов", ["column_ignored"]),
    ],
)
def test_an_optional_column_is_read_or_warned_of(column, label, rules):
    reading = read(as_csv([[label if name == column else name for name in HEADER], *ROWS]))
    assert [finding.rule for finding in reading.findings] == rules
    assert (values(reading) == ROWS) == (not rules)


@pytest.mark.parametrize(
    "word", ["неисправен", "не списано", "подлежит списанию", "ожидает ТР", "inactive"]
)
def test_no_suggestion_changes_the_meaning(word):
    (finding,) = read(as_csv([HEADER, *changed("status", {0: word})])).findings
    assert "the known ones are" in finding.message


@pytest.mark.parametrize(
    "heading",
    ["Ожидают КР", "Филиал Юг", "Списанные", "Цех 2", "Списанные за 2023 год", "Plan for 2025"],
)
def test_a_short_heading_is_treated_as_a_long_one(heading):
    reading = read(as_csv([*TITLE, *BARE[:2], [heading], *BARE[2:]]))
    assert (found(reading), values(reading)) == ([("row_ignored", 5, None)], ROWS)


@pytest.mark.parametrize(
    ("total", "warns"),
    [
        (["Итого", 57], True),
        (["Всего: 5 ед."], True),
        (["Итого", 4], False),
        (["Итого", None, None, None, None, 57], False),
        (["Итого по части", 57], False),
    ],
)
def test_a_total_that_counts_rows_is_checked(total, warns):
    reading = read(as_csv([*TITLE, *BARE, total]))
    assert found(reading) == [("total_disagrees", 8, None)] * warns


def test_a_row_for_several_items_and_too_many_krs():
    rows = changed("kr_count", {0: 15})
    table = [
        [*row, n] for row, n in zip([HEADER, *rows], ["Кол-во, шт.", 1, 5, None, 1], strict=True)
    ]
    reading = read(as_csv(table))
    assert found(reading) == [("implausible_value", 2, "kr_count"), ("several_items", 3, "item_id")]
    assert values(reading) == [rows[0], *rows[2:]]


def test_unlikely_reference_values():
    _, warnings = reference(
        ["equipment_type", "norm_years", "kr_cost", "kr_duration_years"],
        [["pump", 96, 1, 14], ["crane", 8, "то же", 0.5]],
        contractors=b"contractor,equipment_type,price_factor\nA,pump,15\nB,pump,1.15\n",
        actual_spending=b"year,equipment_type,spent\n2024,,10\n2024,pump,6\n2024,crane,5\n",
    )
    assert [(each.rule, each.row, each.column) for each in warnings] == [
        ("total_disagrees", 2, "spent"),
        ("implausible_value", 2, "price_factor"),
        ("implausible_value", 2, "norm_years"),
        ("implausible_value", 2, "kr_duration_years"),
    ]


@pytest.mark.parametrize("heading", ["Ожидают КР", "Списанные", "Items in overhaul"])
def test_a_heading_does_not_stand_in_for_the_status(heading):
    table = without("report_year", "unit_id", "status")
    reading = read(as_csv([*TITLE, *table[:2], [heading], *table[2:]]))
    assert [(each.rule, each.row) for each in reading.findings if each.is_error] == [
        ("status_in_heading", 5)
    ]
