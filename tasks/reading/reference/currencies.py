"""The currencies that a table's amounts name, against each other and against the project's."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from krplan.messages import Message
from tasks.reading.faults import InputError
from tasks.reading.records.blocks import Block
from tasks.reading.values.units import currencies_in
from tasks.reading.words import pattern, tidy

# The codes that fit a currency as it is written, and where it first stands.
Named = dict[tuple[str, ...], dict[str, Any]]

_DIGITS = re.compile(r"[\d\s,]+")


def currency_faults(
    blocks: Sequence[Block], money_columns: Sequence[str], currency: str
) -> Iterator[InputError]:
    named: Named = {}
    for block in blocks:
        for codes, place in _currencies(block, money_columns):
            named.setdefault(codes, place)
    if not named:
        return
    fitting = set.intersection(*map(set, named))
    first, *_ = named
    if not fitting:
        odd = next((each for each in named if not set(each) & set(first)), first)
        currencies = list(dict.fromkeys(codes[0] for codes in named))
        message = Message("reading.currency.mixed", currencies=currencies)
        yield InputError("currencies_mixed", message, **named[odd])
    elif not fitting & set(currencies_in(currency) or [currency]):
        found = next(code for code in first if code in fitting)
        message = Message("reading.currency.differs", found=found, currency=currency)
        yield InputError("currency_differs", message, **named[first])


def _currencies(
    block: Block, money_columns: Sequence[str]
) -> Iterator[tuple[tuple[str, ...], dict[str, Any]]]:
    """From the headers and the cells of the amounts, and from a column of currencies."""
    header = block.header
    columns = {at: name for name, at in header.positions.items() if name in money_columns}
    if columns:
        labelled = (at for at in header.unknown if pattern("currency").fullmatch(header.labels[at]))
        columns |= dict.fromkeys(labelled, next(iter(columns.values())))
    for at, name in columns.items():
        cells = [(header.last_row, header.labels[at])]
        cells += ((row.number, row.at(at)) for row in block.records)
        seen = set()
        for row, cell in cells:
            if (words := _DIGITS.sub(" ", cell)) not in seen:
                seen.add(words)
                if codes := currencies_in(cell):
                    place = {"sheet": block.sheet.name, "row": row, "column": name}
                    yield codes, place | {"value": tidy(cell)}
