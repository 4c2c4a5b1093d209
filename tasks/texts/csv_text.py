"""Tables as UTF-8 CSV in which text stays text."""

import re
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

# What a spreadsheet would run as a formula. Leading apostrophes count, so the guard can be undone.
_FORMULA = r"^('*[=+\-@\t\r])"
# A semicolon or tab would start a new cell in a spreadsheet that splits on it.
_SEPARATOR = r'[",;\t\r\n]'
_ROWS_AT_ONCE = 100_000
_FEW_ROWS = 1000
_BLANK_FOR_NULL = pc.JoinOptions("replace")


def write_tables(folder: Path, tables: Mapping[str, pa.Table]) -> None:
    def write(name: str) -> None:
        with (folder / f"{name}.csv").open("wb") as file:
            file.writelines(_encoded(tables[name]))

    # Arrow works outside the interpreter's lock, so a second thread halves the wait for long ones.
    with ThreadPoolExecutor(1 + any(len(each) > _ROWS_AT_ONCE for each in tables.values())) as pool:
        list(pool.map(write, tables))


def csv_chunks(table: pa.Table) -> Iterator[str]:
    return (str(chunk, "utf-8") for chunk in _encoded(table))


def guarded(text: str) -> str:
    """A cell that a spreadsheet will not run as a formula."""
    return re.sub(_FORMULA, r"'\1", text)


def _encoded(table: pa.Table) -> Iterator[bytes | pa.Buffer]:
    yield ",".join(table.column_names).encode() + b"\n"
    for batch in table.to_batches(_ROWS_AT_ONCE):
        if len(batch):
            cells = map(_cells if len(batch) < _FEW_ROWS else _cells_by_value, batch.columns)
            lines = pc.binary_join_element_wise(*cells, ",", options=_BLANK_FOR_NULL)
            as_one_list = pa.ListArray.from_arrays([0, len(lines)], lines)
            yield pc.binary_join(as_one_list, "\n")[0].as_buffer()
            yield b"\n"


def _cells_by_value(column: pa.Array) -> pa.Array:
    """Each distinct value is written once."""
    encoded = column.dictionary_encode()
    return _cells(encoded.dictionary).take(encoded.indices)


def _cells(column: pa.Array) -> pa.Array:
    is_text = pa.types.is_string(column.type) or pa.types.is_large_string(column.type)
    return _guarded(column.cast(pa.string())) if is_text else column.cast(pa.string())


def _guarded(texts: pa.Array) -> pa.Array:
    if not pc.any(pc.match_substring_regex(texts, f"{_FORMULA}|{_SEPARATOR}")).as_py():
        return texts
    texts = pc.replace_substring_regex(texts, _FORMULA, r"'\1")
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(texts, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(texts, _SEPARATOR), quoted, texts)
