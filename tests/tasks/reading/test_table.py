import pytest

from schemas.findings import FindingsError
from schemas.source import Source
from tasks.lifetimes.words import spelled
from tasks.reading.table import read_table
from tasks.reading.values.numbers import parse_number
from tests.tasks.reading.saving import FORMATS, as_xlsx


def numbers(content, name="lives.csv", columns=("time", "event")):
    table = read_table(Source(name, content), columns, spelled)
    at = [table.places[column] for column in columns if column in table.places]
    return {
        row: [float(parse_number(cells[each], table.decimal_mark)) for each in at]
        for row, cells in table.rows
    }


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_table_with_a_title_and_a_total(suffix):
    rows = [
        ["Bearing lives"],
        [],
        ["Event", " TIME ", "note"],
        [1, 1.125],
        [0, 20, "x"],
        ["Total", 21],
    ]
    assert numbers(FORMATS[suffix](rows), f"lives.{suffix}") == {4: [1.125, 1], 5: [20, 0]}


def test_one_column_with_decimal_commas():
    assert numbers(b"time\n1,5\n2\n1 000 000\n1,250\n") == {2: [1.5], 3: [2], 4: [1e6], 5: [1.25]}


def test_a_record_is_not_taken_for_column_numbers():
    content = b"time,upper,count\n1,2,3\n"
    assert numbers(content, columns=("time", "upper", "count")) == {2: [1, 2, 3]}


def test_a_row_that_is_no_number_stays_for_the_caller_to_refuse():
    table = read_table(
        Source("lives.csv", b"time,event\n1,1\nabc\n,1\n?,?\n-\n"), ["time", "event"], spelled
    )
    assert [row for row, _ in table.rows] == [2, 3, 4, 5]


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (b"price\n1\n", "No header with time"),
        (b"event,count\n1,1\n", "no time column"),
        (b"time,time\n1,2\n", "each time"),
        (b"time\n1\nsee the log book\n2\n", "not read"),
        (as_xlsx({"A": [["time"], [1]], "B": [["time"], [2]]}), "second table"),
    ],
    ids=range(5),
)
def test_refusals(content, says):
    with pytest.raises(FindingsError) as refusal:
        numbers(content)
    assert says in refusal.value.findings[0].message
