"""Whether a row under a header is a record. In doubt it is, so that it gets a finding."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import isclose

from tasks.reading.faults import read_or_none
from tasks.reading.headings.headers import Header
from tasks.reading.headings.titles import read_title
from tasks.reading.sheet import Row
from tasks.reading.values.numbers import parse_number
from tasks.reading.words import pattern, tidy

ANCHOR = "[0-9]{4}"

_ANCHOR = re.compile(ANCHOR)
_RULE = re.compile(r"[-‐–—_=+*~. ]*")
_ORDINAL = re.compile(r"\(?(\d{1,3})(?:[.,]0*)?\)?")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
# A form may fill these in rows that hold no item.
_CONTEXT = ("report_year", "unit_id", "platoon")
# Nothing is summed in these, so a total's figure there counts rows.
_COUNTED = ("report_year", "unit_id", "item_id", "equipment_type")
_COUNT = re.compile(r"(\d{1,9})(?:[.,]0*)?(?: ?(?:ед|шт|items?)\.?)?")
_SIGNED = re.compile(r": |:$|___|^[#*]")
_WORD = re.compile(r"[^\W\d_]{3,}")


def texts_of(row: Row) -> list[str]:
    return [text for cell in row.cells if cell and (text := tidy(cell))]


def is_signature(row: Row) -> bool:
    return bool(pattern("signature").match(" ".join(texts_of(row)[:1])))


class RowKinds:
    def __init__(self, header: Header) -> None:
        self._header = header
        self._layout = layout = header.layout
        positions = header.positions
        self._required = [positions[each] for each in layout.required if each in positions]
        self._key = (self._required or list(positions.values()))[0]
        self._anchor = positions.get(layout.anchor or "")

    def is_plainly_a_record(self, row: Row) -> bool:
        if self._anchor is None or not _ANCHOR.fullmatch(row.at(self._anchor)):
            return False
        return all(map(row.at, self._required))

    def is_furniture(self, row: Row) -> bool:
        """A ruled line, a total, or the columns' numbers."""
        texts = texts_of(row)
        is_rule = all(map(_RULE.fullmatch, texts))
        return is_rule or self._is_total(row) or self._numbers_the_columns(texts)

    def is_named_like_a_total(self, row: Row) -> bool:
        """Whether a reference row has all that a record needs, under a name such as "Сумма"."""
        positions = self._header.positions
        names = (row.at(positions[each]) for each in self._layout.names if each in positions)
        return any(map(pattern("total").match, names)) and self._is_whole(row)

    def adds_up(self, row: Row, records: Sequence[Row], starts: Iterable[int]) -> bool:
        """Whether a figure of the row is the sum of the records from some start."""
        for name, at in self._header.positions.items():
            if name not in self._layout.names and (stated := _figure(row.at(at))):
                figures = [_figure(record.at(at)) for record in records]
                runs = (figures[start:] for start in starts)
                # A lone record above may just have the same norm.
                least = 1 if any(map(pattern("sure_total").match, row.cells)) else 2
                if any(
                    len(run) >= least and isclose(sum(run), stated, rel_tol=1e-3) for run in runs
                ):
                    return True
        return False

    def stated_count(self, row: Row) -> int | None:
        """The figure of a report's total, where it can only be a count of rows."""
        totals = (pattern("plain_total").fullmatch(text) for text in texts_of(row))
        if self._anchor is None or not (total := next(filter(None, totals), None)):
            return None
        if total["figure"]:
            return int(total["figure"])
        positions = self._header.positions
        cells = [tidy(row.at(positions[each])) for each in _COUNTED if each in positions]
        others = [cell for cell in cells if cell and cell != total[0]]
        count = _COUNT.fullmatch(others[0]) if len(others) == 1 else None
        return int(count[1]) if count else None

    def is_note(self, row: Row, last_record: Row | None, after_signature: bool) -> bool:
        """A heading, a footnote or a signature."""
        texts = texts_of(row)
        filled = [text for position in self._required if (text := tidy(row.at(position)))]
        if not filled:
            return after_signature or is_signature(row) or not self._has_figures(row)
        if self.resembles(row, last_record):
            return False
        key = tidy(row.at(self._key))
        if self._layout.has_bare_names and not after_signature and not _SIGNED.search(key):
            return False
        is_phrase = any(map(str.isalpha, key)) and (len(key.split()) > 2 or ":" in key)
        if len(texts) == 1:
            is_heading = is_phrase or not key or self._is_short_heading(key, last_record)
            return after_signature or is_signature(row) or is_heading
        if self._is_whole(row) or (len(filled) > 1 and _has_digit(key) and not is_phrase):
            return False
        return after_signature or is_signature(row) or read_title([row]).is_labelled

    def resembles(self, row: Row, record: Row | None) -> bool:
        return record is not None and any(
            row.at(position).strip() and row.at(position) == record.at(position)
            for position in self._header.positions.values()
        )

    def _is_short_heading(self, text: str, record: Row | None) -> bool:
        """Words, such as "Ожидают КР" or "Цех 2", where a report has its ids."""
        words = [word for word in text.split() if _WORD.fullmatch(word.strip('«»".,()'))]
        if self._anchor is None or not words:
            return False
        above = tidy(record.at(self._key)) if record else ""
        if _has_digit(text):
            return " " not in above
        # Items may have names in place of numbers.
        return _has_digit(above) or not above or len(text.split()) > len(above.split())

    def _is_whole(self, row: Row) -> bool:
        """A signature may fill the required cells too, but has no figure in the last."""
        cells = [row.at(position).strip() for position in self._required]
        return bool(cells) and all(cells) and (self._layout.only_names or _has_digit(cells[-1]))

    def _has_figures(self, row: Row) -> bool:
        positions = self._header.positions
        cells = (row.at(at).strip() for name, at in positions.items() if name not in _CONTEXT)
        return any(map(_NUMBER.fullmatch, cells))

    def _is_total(self, row: Row) -> bool:
        places = (at for at, cell in enumerate(row.cells) if pattern("total").match(cell))
        # A name that was guarded against being run as a formula, such as '@SUM, is no total.
        at = next((at for at in places if not row.cells[at].startswith("'@")), None)
        if at is None:
            return False
        # The word may also be an id, a type's or a unit's name, or begin a remark.
        if self._anchor is not None and self._is_whole(row):
            is_sure = at in self._required and pattern("sure_total").match(row.cells[at])
            return bool(is_sure) or not (
                self._header.gives_ages or _ANCHOR.search(row.at(self._anchor))
            )
        if at in self._required:
            return True
        is_label = not self._is_whole(row) and at in self._header.positions.values()
        return at < self._key or is_label

    def _numbers_the_columns(self, texts: list[str]) -> bool:
        if not self._layout.may_be_numbered or len(texts) < max(2, len(self._header.positions)):
            return False
        # Official forms of a report letter their first columns: А, Б, 1, 2.
        while self._layout.anchor and texts and len(texts[0]) == 1 and texts[0].isalpha():
            texts = texts[1:]
        ordinals = [_ORDINAL.fullmatch(text) for text in texts]
        numbers = [0, *(int(ordinal[1]) for ordinal in ordinals if ordinal)]
        return all(ordinals) and all(after == before + 1 for before, after in pairwise(numbers))


def _figure(cell: str) -> float:
    return float(read_or_none(parse_number, cell, ".") or 0)


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))
