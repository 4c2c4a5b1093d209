"""The parsers of cells, headers, titles and encodings, by example and by fuzzing."""

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.columns import REPORT_COLUMNS
from schemas.reference import INPUT_COLUMNS, REFERENCE_TABLES
from schemas.settings import Settings
from tasks.reading.faults import InputError
from tasks.reading.files.decoding import decode
from tasks.reading.formats import is_litter
from tasks.reading.headings.layouts import match_header, table_layout
from tasks.reading.headings.titles import read_title
from tasks.reading.sheet import Number, Row
from tasks.reading.values.names import PLAIN_ID, known_statuses, known_types, parse_id
from tasks.reading.values.numbers import find_decimal_mark, parse_cents, parse_number, parse_whole
from tasks.reading.values.years import parse_year
from tasks.reading.words import data
from tasks.texts import text

REPORT = table_layout("report", Settings())
TABLE_COLUMNS = {"report": REPORT_COLUMNS} | {
    name: table.columns for name, table in REFERENCE_TABLES.items()
}
NEAR_VALUES = st.text("0123456789 .,-/:+eE'\"=#гГ²٣\xa0\n", max_size=12) | st.text(max_size=12)


def test_years():
    typed = [
        "2014",
        "2014.0",
        "2014,00",
        " 2014 г. ",
        "2014г",
        "2014 год",
        "2 014",
        "2,014",
        "FY2014",
        "41713",
        "41713.5",
        "20140315",
        "2014-03-15",
        "2014-03-15 00:00:00",
        "2014-03-15T10:00:00+03:00",
        "15.03.2014",
        "3/15/2014 1:00 PM",
        "03.2014",
        "2014-03",
        "март 2014",
        "15 марта 2014 г.",
        "«15» мая 2014 года",
        "March 15th, 2014",
        "15-Mar-2014",
        "06.07.1905",
    ]
    assert {each: parse_year(each) for each in typed} == dict.fromkeys(typed, 2014)


def test_no_year():
    typed = ["", " ", "—", "-", "нет", "НЕТ", "не было", "0", "0.0", "N/A", "NULL", "00.01.1900"]
    assert [parse_year(each) for each in typed] == [None] * len(typed)


@pytest.mark.parametrize(
    "typed",
    [
        "14",
        "01.03.14",
        "Mar-14",
        "201",
        "20144",
        "20014",
        "1499",
        "2201",
        "2014.5",
        "2014-2015",
        "2011/12",
        "2010, 2018",
        "до 2014",
        "2014?",
        "-2014",
        "13.13.2014",
        "план 2026",
        "TRUE",
        "7/6/1905",
        "неизвестно",
        "2014 (2)",
    ],
)
def test_doubtful_years_are_refused(typed):
    with pytest.raises(InputError, match="four digits"):
        parse_year(typed)


@given(st.dates(date(1963, 1, 1), date(2099, 12, 31)))
def test_a_date_in_any_spelling_gives_its_year(day):
    spellings = [f"{day:{form}}" for form in ("%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d %b %Y")]
    serial = day.toordinal() - date(2000, 1, 1).toordinal() + 36_526
    assert {parse_year(each) for each in [*spellings, str(serial)]} == {day.year}


@pytest.mark.parametrize(
    ("typed", "value"),
    {
        "0,8": "0.8",
        ".5": "0.5",
        "0,125": "0.125",
        "1 234 567,89": "1234567.89",
        "1\xa0234": "1234",
        "1,234,567": "1234567",
        "1.234,5": "1234.5",
        "1'234.5": "1234.5",
        "$1,234.50": "1234.5",
        "9 000 руб.": "9000",
        "8 лет": "8",
        "1,5E+06": "1500000",
        "−3": "-3",
    }.items(),
)
def test_numbers(typed, value):
    assert parse_number(typed) == Decimal(value)


@pytest.mark.parametrize(
    "typed", ["", "abc", "1,2,3", "12 34", "1,5 млн", "5%", "8-10", "inf", "NaN", "1,234", "1.234"]
)
def test_doubtful_numbers_are_refused(typed):
    with pytest.raises(InputError):
        parse_number(typed)


def test_the_rest_of_a_table_settles_a_doubtful_mark():
    assert find_decimal_mark(["1,234", "0,8"], ";") == ","
    assert find_decimal_mark(["1,234", "1,250,000"], ",") == "."
    assert find_decimal_mark(["1.234"], ",") == "."
    assert find_decimal_mark(["1,234"], ",") is find_decimal_mark(["1.234"], ";") is None
    assert find_decimal_mark(["0.8", "0,8"], ";") is None
    assert [parse_number("1,234", mark) for mark in ",."] == [Decimal("1.234"), 1234]
    assert parse_number(Number("1.234"), ",") == Decimal("1.234")


def test_money_with_three_decimals_is_refused():
    assert parse_cents("9.000", ",") == parse_cents("9,000", ".") == 900_000
    assert parse_cents("9.125", ".", scale=1000) == 912_500
    with pytest.raises(InputError, match="may be 9000 or 9"):
        parse_cents("9.000", ".")


@given(st.integers(0, 10**15), st.sampled_from([",.", " ,", ".,", "\xa0.", "'."]))
def test_an_amount_in_any_locale_keeps_its_cents(cents, marks):
    typed = f"{cents // 100:,}".replace(",", marks[0]) + f"{marks[1]}{cents % 100:02}"
    assert parse_cents(typed) == cents


@given(st.lists(NEAR_VALUES, min_size=20, max_size=20))
def test_any_text_is_read_or_refused_in_words(cells):
    parsers = (parse_year, parse_cents, parse_whole, parse_id, known_statuses(Settings()).parse)
    for cell in cells:
        for parse in parsers:
            try:
                value = parse(cell)
            except InputError as fault:
                assert str(fault).endswith(".")
            else:
                assert value is None or isinstance(value, int | str)


@given(st.from_regex(PLAIN_ID.strip("^$"), fullmatch=True))
def test_the_ids_that_skip_the_parser_would_pass_it_unchanged(typed):
    assert len(typed) > 200 or parse_id(typed) == typed


def test_types_that_differ_are_not_confused():
    known = known_types(["K-1-12", "K-11-2", "K-1.5", "K-15", "469"])
    typed = ["к 1-12", "k11 2", "К-1.5", "k15", "469.0"]
    assert list(map(known.parse, typed)) == ["K-1-12", "K-11-2", "K-1.5", "K-15", "469"]
    with pytest.raises(InputError):
        known.parse("K-112")


def test_every_listed_spelling_and_label_means_its_own_column():
    for table, columns in TABLE_COLUMNS.items():
        for column in columns:
            listed = [*INPUT_COLUMNS[column].exact, *INPUT_COLUMNS[column].loose]
            for spelling in [*listed, text(f"column.{column}"), text(f"column.{column}", "ru")]:
                assert match_header(table_layout(table, Settings()), spelling).column == column, (
                    spelling
                )


def test_every_listed_status_word_means_its_own_status():
    known = known_statuses(Settings())
    for status, words in data("values")["status"].items():
        assert {known.parse(word.upper()) for word in words["en"] + words["ru"]} == {status}


@pytest.mark.parametrize(
    "header",
    ["№", "№ п/п", "Год выпуска", "Serial number (engine)", "Тип\nдвигателя", "Год следующего КР"],
)
def test_headers_of_other_things_are_not_matched(header):
    assert match_header(REPORT, header) is None


@given(st.sampled_from(list(REPORT_COLUMNS)), st.sampled_from(["en", "ru"]), st.randoms())
def test_a_header_survives_case_gaps_and_look_alikes(column, language, draw):
    twins = dict(zip("аеорсхКР", "aeopcxKP", strict=True)) | {
        " ": draw.choice(["\n", "_", "\xa0 "])
    }
    letters = (
        draw.choice([c, c.upper(), twins.get(c, c)]) for c in text(f"column.{column}", language)
    )
    assert match_header(REPORT, f"\ufeff {''.join(letters)} *").column == column


@given(st.lists(NEAR_VALUES | st.sampled_from(["Unit", "Unit:", "за", "на", "в/ч", "2024"])))
def test_any_header_or_title_is_read_without_an_exception(cells):
    match = match_header(REPORT, " / ".join(cells))
    assert match is None or match.column in REPORT_COLUMNS
    title = read_title([Row(1, cells), Row(2, [" ".join(cells)])])
    assert all(re.fullmatch(r"\d{4}", mention.value) for mention in title.years)


@pytest.mark.parametrize(
    ("lines", "years", "units"),
    [
        ("Донесение в/ч 12345 за 2024 год", ["2024"], ["12345"]),
        ("Отчёт войсковой части № 2014 за 2024 г.", ["2024"], ["2014"]),
        ("Сведения по состоянию на 01.01.2025", ["2024"], []),
        ("Сведения на «31» декабря 2024 г.\nПодразделение «Север»", ["2024"], ["Север"]),
        ("Приложение 3 к приказу 2019 года\nКомандиру в/ч 1\nДонесение, 2024", ["2024"], []),
        ("Annual Unit Report 2024\nPrinted 15.01.2025", ["2024"], []),
        ("Unit U-7 report, 2024", ["2024"], ["U-7"]),
        ("Unit: 2nd repair base Report year: 2024", ["2024"], ["2nd repair base"]),
        ("Unit:|North, bay 2|Year:|2024", ["2024"], ["North, bay 2"]),
        ("Unit:||Report year:|", [], []),
        ("Report 2023-2024", [], []),
        ("Report 2024, plan 2025", ["2024"], []),
        ("Report for 2024\nFleet 2030 programme", ["2024"], []),
        ("United Haulage\nAs of 31.03.2024", ["2023", "2024"], []),
        ("Unit NORTH, as of 25.12.2024", ["2024"], ["NORTH"]),
        ("Unit Summary\nPrinted on 15.01.2025", [], []),
        ("Unit: Depot 7 annual report for 2024", ["2024"], ["Depot 7"]),
    ],
)
def test_titles(lines, years, units):
    title = read_title([Row(n, line.split("|")) for n, line in enumerate(lines.split("\n"), 1)])
    assert [[each.value for each in kind] for kind in (title.years, title.units)] == [years, units]


@pytest.mark.parametrize(
    ("words", "encodings"),
    [
        ("списано", ["cp1251", "cp866"]),
        ("ЦЕХ 3,Кран КС-35", ["cp1251", "cp866"]),
        ("Т-72,БМП-2", ["cp1251", "cp866"]),
        ("Заводской номер,Год ввода в эксплуатацию", ["cp1251", "cp866", "koi8-r", "mac-cyrillic"]),
        ("Dépôt Nord", ["cp1252"]),
        ("München,Straße 1", ["cp1252"]),
        ("Logroño,São Paulo", ["cp1252"]),
        ("2014,—", ["cp1251", "cp1252"]),
        ("1\xa0250", ["cp1251", "cp1252"]),
        ("Ц-1", ["cp1251", "cp866"]),
    ],
)
def test_code_pages(words, encodings):
    assert {decode(f"a,b\n{words}\n".encode(each)) for each in encodings} == {f"a,b\n{words}\n"}


@pytest.mark.parametrize("encoding", ["gbk", "cp932", "cp949"])
def test_a_code_page_that_is_not_read_is_refused(encoding):
    with pytest.raises(InputError, match="UTF-8"):
        decode("База Север".encode(encoding))


def test_an_unclear_or_mixed_encoding_is_refused_at_its_row():
    for content in ("a\n1а".encode("cp866"), "списано\n".encode() + "списано".encode("cp1251")):
        with pytest.raises(InputError, match="UTF-8") as refusal:
            decode(content)
        assert refusal.value.place == {"row": 2}


@given(st.binary(max_size=40))
def test_any_bytes_are_text_or_refused(content):
    with suppress(InputError):
        assert "\0" not in decode(content)


def test_litter():
    assert all(map(is_litter, ["~$a.xlsx", ".~lock.a.ods#", ".DS_Store", "Thumbs.db", "__MACOSX"]))
    assert not any(map(is_litter, ["a.xlsx", "a.pdf", "~a.csv", "2024"]))
