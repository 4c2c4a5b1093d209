"""Tables as UTF-8 CSV in which text stays text."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

# What a spreadsheet would run as a formula. Leading apostrophes count, so the guard can be undone.
_FORMULA = r"^('*[=+\-@\t\r])"
_ROWS_AT_ONCE = 100_000


def write_tables(folder: Path, tables: Mapping[str, pa.Table]) -> None:
    for name, table in tables.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            file.writelines(csv_chunks(table))


def csv_chunks(table: pa.Table) -> Iterator[str]:
    yield ",".join(table.column_names) + "\n"
    for batch in table.to_batches(_ROWS_AT_ONCE):
        if len(batch):
            lines = pc.binary_join_element_wise(*map(_cells, batch.columns), ",")
            yield "\n".join(lines.to_pylist()) + "\n"


def _cells(column: pa.Array) -> pa.Array:
    is_text = pa.types.is_string(column.type) or pa.types.is_large_string(column.type)
    cells = column.cast(pa.string())
    if is_text:
        encoded = cells.dictionary_encode()
        cells = _guarded(encoded.dictionary).take(encoded.indices)
    return cells.fill_null("")


def _guarded(texts: pa.Array) -> pa.Array:
    texts = pc.replace_substring_regex(texts, _FORMULA, r"'\1")
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(texts, '"', '""'), '"', "")
    # A semicolon or tab would start a new cell in a spreadsheet that splits on it.
    return pc.if_else(pc.match_substring_regex(texts, r'[",;\t\r\n]'), quoted, texts)
