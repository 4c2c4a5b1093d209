"""The periods and filter lines that accounting systems print above a table."""

import doctest

import pytest

from tasks.reading.headings import periods
from tasks.reading.headings.titles import read_title
from tasks.reading.records import stand_ins
from tasks.reading.sheet import Row


def title(text):
    lines = [Row(number, line.split("|")) for number, line in enumerate(text.split("\n"), 1)]
    read = read_title(lines)
    return [each.value + "?" * bool(each.doubt) for each in read.years], [
        each.value for each in read.units
    ]


@pytest.mark.parametrize(
    "line",
    [
        "Ведомость за Январь 2024 г. - Декабрь 2024 г.",
        "Период: 01.01.2024 - 31.12.2024",
        "за период с 01.01.2024 по 31.12.2024",
        "с 1 января по 31 декабря 2024 года",
        "Параметры:|Период: 01.01.2024 0:00:00 - 31.12.2024 23:59:59",
        "Начало периода: 01.01.2024\nКонец периода: 31.12.2024",
        "за 01.01.2020 – 31.12.2024",
        "01.01.2024-01.01.2025",
        "From:|1/1/2024|To:|12/31/2024",
        "Period 2024-01-01..2024-12-31",
        "Period: 01/2024 - 12/2024",
        "Jan 1, 2024 through Dec 31, 2024",
        "For the year ended 31 December 2024",
        "Assets, Jan-2024 to Dec-2024\nPrinted 15.02.2025",
        "Fleet 2024\nОтбор:|Год выпуска Больше 2010",
        "Отчёт за 2024 год (год выпуска больше 2010)",
        "Fleet 2024\nFilters: Year built >= 2005; Model year = 2010",
        "Отчёт за 2024 год Отбор: Дата ввода с 01.01.2000 по 31.12.2010",
    ],
)
def test_the_whole_of_a_year(line):
    assert title(line) == (["2024"], [])


@pytest.mark.parametrize(
    "line",
    [
        "за Январь 2024 г. - Июнь 2024 г.",
        "Период: 01.01.2024 - 30.09.2024",
        "Period: 1 July 2023 to 30 June 2024",
        "с 01.12.2023 по 12.01.2024",
        "План ремонта на период с 01.01.2024 по 31.12.2024",
    ],
)
def test_a_part_of_a_year_or_a_plans_period_is_doubted(line):
    assert title(line)[0] == ["2024?"]


@pytest.mark.parametrize(
    ("lines", "units"),
    [
        ('Отбор:|Подразделение Равно "Цех 1"', ["Цех 1"]),
        (
            'Отбор:|Организация Равно "Завод" И\n|Подразделение Равно "Цех 1, склад"',
            ["Цех 1, склад"],
        ),
        ("Filter: Unit = North and Type = Pump", ["North"]),
        ("Организация: ООО Завод\nПодразделение: Цех 1", ["Цех 1"]),
        ("Организация: ООО Завод", ["ООО Завод"]),
        ('Отбор: Подразделение Не равно "Цех 1"', []),
        ('Отбор: Подразделение В группе "Север"', []),
        ('Отбор: Подразделение Равно "Цех 1" ИЛИ Подразделение Равно "Цех 2"', []),
        ("Filter: Unit is not North", []),
        ("Группировки строк: Подразделение (Элементы); Основное средство", []),
        ("Сортировка:|Подразделение|По возрастанию", []),
        ("Unit: All", []),
        ("Подразделение: <Все>", []),
    ],
)
def test_only_a_filter_that_picks_one_unit_names_it(lines, units):
    assert title(lines) == ([], units)


@pytest.mark.parametrize("module", [periods, stand_ins])
def test_the_examples_in_the_docstrings(module):
    assert doctest.testmod(module).failed == 0
