import io
import re

import numpy as np
import pytest
import xlsxwriter

from krplan.errors import DataError
from schemas.findings import FindingsError
from schemas.source import Source
from tasks.lifetimes.table import read_lifetime_table


def read(text, encoding="utf-8"):
    return read_lifetime_table(Source("lives.csv", text.encode(encoding)))


def columns(table):
    return {name: values.tolist() for name, values in table.columns.items()}


@pytest.mark.parametrize(
    ("header", "ended", "running"),
    [
        ("event", "1", "0"),
        ("event", "1.0", "0.00"),
        ("Event", "TRUE", "False"),
        ("event", "T", "F"),
        ("Status", "F", "S"),
        ("Failed? (yes/no)", " Yes", "no "),
        ("status", "Failed.", "right-censored"),
        ("censored", "0", "1"),
        ("is_censored", "F", "T"),
        ("censored", "failed", "censored"),
        ("Отказ", "да", "нет"),
        ("Состояние", "Отказ", "в эксплуатации"),
        ("Цензурировано", "ЛОЖЬ", "ИСТИНА"),
    ],
)
def test_ways_to_say_that_a_life_ended(header, ended, running):
    table = read(f"time,{header}\n5,{ended}\n7,{running}\n")
    assert columns(table) == {"time": [5, 7], "event": [1, 0]}


def test_a_russian_export_with_a_title_units_and_a_total():
    table = read(
        "Испытания насосов\r\n\r\n№;Наработка, ч;Отказ;Кол-во\r\n"
        "1;1 250,5;да;2\r\n2;980;нет;30\r\nИтого;;;32\r\n",
        "cp1251",
    )
    assert columns(table) == {"time": [1250.5, 980], "event": [1, 0], "count": [2, 30]}
    assert table.remarks[0] == "'Наработка, ч' was read as time."
    assert table.remarks[-1].startswith("Not used: '№'.")


def test_a_workbook_with_boolean_cells():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([["Age", "Failed"], [1.125, True], [7, False]], 2):
            sheet.write_row(number, 1, row)
    table = read_lifetime_table(Source("lives.xlsx", content.getvalue()))
    assert columns(table) == {"time": [1.125, 7], "event": [1, 0]}


def test_blank_and_endless_upper_bounds():
    table = read("lower,upper,entry\n1,2,\n3,,1\n4,inf,NA\n")
    np.testing.assert_equal(table.columns["upper"], [2, np.nan, np.inf])
    np.testing.assert_equal(table.columns["entry"], [np.nan, 1, np.nan])


def test_the_user_is_told_of_all_that_was_assumed_and_of_nothing_else():
    assert read("time,event\n5,1\n").remarks == []
    unused, assumed = read("age,time,country\n1,5,Peru\n2,7,Chad\n").remarks
    assert unused.startswith("Not used: 'age', 'country'.")
    assert "every life was taken to have ended" in assumed


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "is empty"),
        ("5,1\n7,0\n", r"No header with time .* begins '5 \| 1'"),
        ("age,hours\n5,6\n", "'age'.* and .*'hours'.* are each time"),
        ("time,failed,censored\n5,yes,no\n", "are each event"),
        ("time (h),entry (days)\n5,1\n", "differ in unit"),
        ("N,time\n1,5\n2,7\n", "only number the rows"),
        ("time,event,entyr\n5,1,2\n", "'entyr' meant as entry"),
        ("time,cens\n5,1\n7,0\n", "'cens' seems to say which lives ended"),
        ("time,result\n5,broken\n7,running\n", "'result' seems to say"),
        ("time,status (1=running)\n5,1\n7,0\n", "key in .* is not read"),
    ],
)
def test_a_doubtful_header_is_refused(text, reason):
    with pytest.raises(DataError) as refusal:
        read(text)
    told = " ".join(map(str, [refusal.value, *getattr(refusal.value, "findings", ())]))
    assert re.search(f"lives.csv.*{reason}", told)


def test_every_faulty_row_is_named_by_its_number_in_the_spreadsheet():
    rows = ["5,1,0", "-1,1,0", "", "0,1,0", "4,1,6", "100+,0,0", "5,2,0", "5,,0", "5,F,0", ",1,3"]
    with pytest.raises(FindingsError, match="8 faulty rows") as caught:
        read("\n".join(["Pumps", "Age,event,entry", *rows]))
    expected = [
        (4, "Age", "negative"),
        (6, "Age", "age 0"),
        (7, "entry", "after the exit"),
        (8, "Age", "'100+' is not a number"),
        (9, "event", "not 0 or 1"),
        (10, "event", "missing"),
        (11, "event", "'F' does not say"),
        (12, "Age", "missing"),
    ]
    for finding, (row, column, words) in zip(caught.value.findings, expected, strict=True):
        assert (finding.file, finding.row, finding.column) == ("lives.csv", row, column)
        assert words in finding.message


def test_a_flood_of_faults_is_counted():
    with pytest.raises(FindingsError, match=r"500 faulty rows\. The first 20 are shown"):
        read("time,event\n" + "-5,1\n" * 500)


def test_a_record_that_looks_like_column_numbers_is_kept_with_a_remark():
    table = read("entry,time,upper,count\n1,2,3,4\n0,5,6,2\n")
    assert columns(table)["count"] == [4, 2]
    assert table.remarks[0].startswith("Row 2 was read as a record.")
