import csv
import io
from decimal import Decimal

import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from tasks.texts.csv_text import csv_chunks


def cells(**columns):
    text = "".join(csv_chunks(pa.table(columns)))
    return list(csv.reader(io.StringIO(text, newline="")))[1:]


@given(st.lists(st.text("=+-@'\",;\t\r\n aя0"), min_size=1))
def test_text_is_no_formula_and_can_be_read_back(texts):
    for text, (cell, _) in zip(texts, cells(name=texts, n=range(len(texts))), strict=True):
        assert not cell.startswith(tuple("=+-@\t\r"))
        guarded = cell.lstrip("'").startswith(tuple("=+-@\t\r"))
        assert (cell[1:] if guarded else cell) == text


def test_numbers_are_plain_and_blanks_are_empty():
    rows = cells(cost=[Decimal("1234567.50"), None], bias=[-0.25, None], flag=[True, None])
    assert rows == [["1234567.50", "-0.25", "true"], ["", "", ""]]
