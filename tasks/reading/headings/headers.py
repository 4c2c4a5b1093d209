"""Finding a table's header, which may take up to three rows, and what is wrong with it."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property
from itertools import pairwise

from krplan.messages import Message
from schemas.columns import AGE
from schemas.reference import column_name
from tasks.reading.faults import InputError
from tasks.reading.headings.layouts import (
    EXACT,
    LOOSE,
    Layout,
    Match,
    hints_at,
    is_aside,
    is_unit_of_measure,
    match_header,
)
from tasks.reading.sheet import Row, column_letters
from tasks.reading.words import header_key, pattern, quoted, tidy

DEEPEST = 3
ROWS_SEARCHED = 100
_WORD_OR_CURRENCY = re.compile(r"[\w$€£₽]")
_NUMERIC = re.compile(r"\s*\d[\d\s.,/-]*")


@dataclass(frozen=True)
class Header:
    layout: Layout
    first_row: int
    last_row: int
    # For each column of the sheet, its header's text and the column that this spells.
    labels: list[str]
    matches: list[Match | None]

    @cached_property
    def claims(self) -> dict[str, list[int]]:
        """For each column, the positions of its best-matching headers. Two or more are a fault."""
        by_column: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for position, match in enumerate(self.matches):
            if match:
                by_column[match.column][match.rank].append(position)
        # A table of items that has no year of commissioning may give ages in its place.
        if (ages := by_column.pop(AGE.name, None)) and "item_id" in by_column:
            by_column.setdefault("commissioned_year", ages)
        return {column: ranks[min(ranks)] for column, ranks in by_column.items()}

    @property
    def gives_ages(self) -> bool:
        at = self.positions.get("commissioned_year")
        return (
            at is not None and (match := self.matches[at]) is not None and match.column == AGE.name
        )

    @cached_property
    def skipping(self) -> list[int]:
        """The positions of the columns by which `input.skip_rows` leaves rows out."""
        return [at for at, label in enumerate(self.labels) if self.layout.skipped_under(label)]

    @cached_property
    def positions(self) -> dict[str, int]:
        return {column: claims[0] for column, claims in self.claims.items()}

    @cached_property
    def unknown(self) -> list[int]:
        """The positions that spell no column, and that the settings do not leave out."""
        unmatched = (at for at, match in enumerate(self.matches) if not match)
        unread = (at for at in unmatched if at not in self.skipping)
        return [at for at in unread if not self.layout.ignores(self.labels[at])]

    def is_ambiguous(self, column: str) -> bool:
        """Whether the column was found by a header that may well mean something else."""
        if column not in self.positions or not (match := self.matches[self.positions[column]]):
            return False
        is_common = pattern("common_header").fullmatch(self.labels[self.positions[column]])
        return match.rank >= LOOSE or (match.rank >= EXACT and is_common is not None)

    def label_at(self, position: int) -> str:
        return self.labels[position] if position < len(self.labels) else ""

    @cached_property
    def beside_last_kr(self) -> list[int]:
        """The neighbours of that column into which a year could slide without being refused."""
        at = self.positions.get("last_kr_year")
        checked = {place for name, place in self.positions.items() if name != "platoon"}
        return (
            [] if at is None else [each for each in (at - 1, at + 1) if each not in {-1, *checked}]
        )

    @cached_property
    def quantity_position(self) -> int | None:
        """Of a column that says how many items a row stands for."""
        quantities = (at for at in self.unknown if pattern("quantity").fullmatch(self.labels[at]))
        return next(quantities, None)

    @property
    def missing(self) -> list[str]:
        return [column for column in self.layout.required if column not in self.positions]

    @cached_property
    def faults(self) -> list[InputError]:
        return [*self._doubles(), *self._absences()]

    def _doubles(self) -> Iterator[InputError]:
        for column, claims in self.claims.items():
            if len(claims) > 1:
                both = [f"{column_letters(at)} ({quoted(self.labels[at])})" for at in claims]
                message = Message("reading.header.twice", both=both, column=column_name(column))
                yield self._fault("duplicate_column", message, column, self.labels[claims[1]])

    def _absences(self) -> Iterator[InputError]:
        labels = (self.labels[at] for at in self.unknown)
        unknown = {header_key(label): label for label in labels if not is_aside(label)}
        absent = [column for column in self.layout.columns if column not in self.positions]
        near = self._near_misses(unknown, absent)
        for column in absent:
            label = near.get(column)
            if column in self.layout.required:
                guess = Message("reading.header.guess", label=quoted(label)) if label else ""
                message = Message("reading.header.missing", column=column_name(column), guess=guess)
                yield self._fault("missing_column", message, column, label)
            elif label:
                message = Message(
                    "reading.header.misspelt", label=quoted(label), column=column_name(column)
                )
                rule = "column_ignored" if column in self.layout.extras else "misspelt_column"
                yield self._fault(rule, message, column, label)
        lacking = [each for each in self.layout.watched if each in absent and each not in near]
        unread = [label for label in unknown.values() if label not in near.values()]
        lacking += (
            column
            for column in absent
            if column not in near and any(hints_at(column, label) for label in unread)
        )
        if lacking and unread and not self.missing:
            message = Message(
                "reading.header.unread",
                labels=[quoted(label) for label in unread[:10]],
                lacking=[column_name(column) for column in lacking],
            )
            yield self._fault("column_ignored", message, None, unread[0])

    def _near_misses(self, unknown: dict[str, str], absent: Sequence[str]) -> dict[str, str]:
        spellings = {
            key: match.column
            for key, match in self.layout.spellings.items()
            if match.column in absent and match.rank < LOOSE
        }
        return {
            spellings[nearest]: label
            for key, label in unknown.items()
            for nearest in get_close_matches(key[:100], spellings, n=1, cutoff=0.82)
        }

    def _fault(self, rule: str, message: str, column: str | None, value: str | None) -> InputError:
        return InputError(rule, message, row=self.last_row, column=column, value=value)


def find_header(rows: Sequence[Row], layout: Layout) -> Header | None:
    """The first header with every required column, or else the one that comes nearest."""
    candidates: list[Header] = []
    end = min(len(rows), ROWS_SEARCHED)
    for start in range(end):
        if start >= end:
            break
        for header in _headers_from(rows[start : start + DEEPEST], layout):
            candidates.append(header)
            if not header.missing:
                # A header that starts lower, within this one, may be better still.
                end = min(end, start + header.last_row - header.first_row + 1)
    best = max(candidates, key=_merit, default=None)
    if best is None or (len(best.positions) < 2 and best.missing):
        return None
    for row in rows[: ROWS_SEARCHED + DEEPEST]:
        if row.number == best.last_row + 1 and _is_subheading(row, best):
            labels = [tidy(f"{label} {row.at(at)}") for at, label in enumerate(best.labels)]
            best = replace(best, last_row=row.number, labels=labels)
    return best


def header_at(rows: Sequence[Row], layout: Layout) -> Header | None:
    """A whole header that starts on the first of `rows`."""
    if _has_figures(rows[0]) or not any(match_header(layout, cell) for cell in rows[0].cells):
        return None
    header = find_header(rows, layout)
    return header if header and not header.missing and header.first_row == rows[0].number else None


def _is_subheading(row: Row, header: Header) -> bool:
    """A row of units of measure, or a translation in which some cells may be unknown."""
    cells = {column: row.at(at) for column, at in header.positions.items() if row.at(at).strip()}
    if _has_figures(row) or not _WORD_OR_CURRENCY.search("".join(cells.values())):
        return False
    spelled = [
        match.column == column
        for column, cell in cells.items()
        if (match := match_header(header.layout, cell))
    ]
    is_translation = all(spelled) and len(spelled) >= min(2, len(header.positions))
    return is_translation or all(is_unit_of_measure(header.layout, each) for each in cells.values())


def _merit(header: Header) -> tuple[int, ...]:
    ranks = sum(match.rank // LOOSE for match in header.matches if match)
    return not header.missing, len(header.positions), -ranks, header.first_row - header.last_row


def _headers_from(rows: Sequence[Row], layout: Layout) -> Iterator[Header]:
    first = rows[0]
    matches = [match_header(layout, cell) for cell in first.cells]
    yield Header(layout, first.number, first.number, list(map(tidy, first.cells)), matches)
    for depth, (above, row) in enumerate(pairwise(rows), start=2):
        if row.number != above.number + 1 or _has_figures(above) or _has_figures(row):
            return
        stacks = list(_stacks(rows[:depth]))
        twins = sum(_is_translated(layout, own) for _, own in stacks) > 1
        yield Header(
            layout,
            first.number,
            row.number,
            [tidy(" ".join(whole)) for whole, _ in stacks],
            [_match_stack(layout, whole, own, twins) for whole, own in stacks],
        )


def _has_figures(row: Row) -> bool:
    return any(_NUMERIC.fullmatch(cell) for cell in row.cells)


def _stacks(rows: Sequence[Row]) -> Iterator[tuple[list[str], list[str]]]:
    """Each column's texts from the top down: with those that span it from the left, and without."""
    spanning = [""] * len(rows)
    for position in range(max(len(row.cells) for row in rows)):
        cells = [row.at(position).strip() for row in rows]
        top = next((level for level, cell in enumerate(cells) if cell), 0)
        whole = spanning[:top] + cells[top:]
        # A text with nothing under it heads its own column alone.
        spanning = [
            cell if any(below and below != cell for below in whole[level + 1 :]) else ""
            for level, cell in enumerate(whole)
        ]
        yield _distinct(whole), _distinct(cells)


def _distinct(cells: list[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, cells)))


def _is_translated(layout: Layout, texts: list[str]) -> bool:
    columns = [match.column for text in texts if (match := match_header(layout, text))]
    return len(columns) > 1 and len(set(columns)) == 1


def _match_stack(layout: Layout, whole: list[str], own: list[str], twins: bool) -> Match | None:
    if not own or (len(own) == 1 and own[0].endswith(":")) or layout.ignores(" ".join(whole)):
        return None
    for start in range(len(whole)):
        match = match_header(layout, " ".join(whole[start:]))
        # "Year" under an unknown heading is the year of that, and not of the report.
        if match and (
            start == 0 or not (match.rank >= LOOSE and is_unit_of_measure(layout, own[-1]))
        ):
            return match.weaker() if start else match
    return match_header(layout, "\n".join(own)) if twins else None
