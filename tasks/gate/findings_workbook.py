"""A workbook for each unit: a list of its findings, and its own rows with the faults marked."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from io import BytesIO
from pathlib import Path, PurePosixPath

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_rowcol_to_cell
from xlsxwriter.worksheet import Worksheet

from krplan.messages import worded
from schemas.findings import Finding
from schemas.reference import INPUT_COLUMNS
from schemas.rules import RULES
from schemas.settings import Settings
from schemas.source import Source
from schemas.vocabulary import Language
from tasks.grouping import grouped
from tasks.project.file_names import unit_stems
from tasks.reading.headings.headers import Header
from tasks.reading.reports.ownership import OwnedRows, owned_rows
from tasks.reading.sheet import Row
from tasks.reading.words import fold, tidy
from tasks.texts import text

_LIST_COLUMNS = {
    "severity": 16,
    "what": 34,
    "file": 28,
    "source_sheet": 12,
    "row": 8,
    "column": 20,
    "value": 18,
    "remedy": 48,
    "message": 60,
    "rule": 26,
}
_FILLS = {"error": "#F8CBCB", "warning": "#FFEBA8"}
# A spreadsheet crawls with more comments and links than this. The list still has every finding.
_MOST_COMMENTS = 1_000
_LONGEST_TEXT = 2_000

Reader = Callable[[str], list[OwnedRows]]


@dataclass(frozen=True)
class _Excerpt:
    """One unit's rows under one header of one file."""

    file: str
    sheet: str | None
    header: Header
    rows: list[Row]
    is_whole: bool


def write_findings_workbooks(
    folder: Path, findings: Sequence[Finding], contents: Mapping[str, bytes], settings: Settings
) -> list[Path]:
    """`contents` has the bytes of the report files that the findings name."""

    @lru_cache(maxsize=16)
    def read(file: str) -> list[OwnedRows]:
        return list(owned_rows(Source(file, contents[file]), settings)) if file in contents else []

    by_unit = grouped(findings, lambda each: each.unit_id or _only_unit(read(each.file or "")))
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for unit, name in _file_names(list(by_unit)).items():
        own = sorted(by_unit[unit], key=lambda finding: not finding.is_error)
        paths.append(folder / name)
        paths[-1].write_bytes(_Book(settings.language).write(unit, own, _excerpts(unit, own, read)))
    return paths


def _only_unit(tables: Sequence[OwnedRows]) -> str | None:
    units = Counter(unit for table in tables for unit, _ in table.rows if unit)
    return units.most_common(1)[0][0] if len(set(map(fold, units))) == 1 else None


def _file_names(units: Sequence[str | None]) -> dict[str | None, str]:
    stems = unit_stems(filter(None, units))
    return {unit: f"{stems[unit] if unit else '_no-unit'}-findings.xlsx" for unit in units}


def _excerpts(unit: str | None, findings: Sequence[Finding], read: Reader) -> Iterator[_Excerpt]:
    """All the unit's rows of a file with errors, and else only those with findings."""
    marked = {(finding.file, finding.sheet, finding.row) for finding in findings}
    with_errors = {finding.file for finding in findings if finding.is_error and unit}
    for file in dict.fromkeys(each.file for each in findings if each.file and each.row):
        excerpts: dict[tuple[object, ...], _Excerpt] = {}
        for table in read(file):
            owners = {owner for owner, _ in table.rows if owner}
            own = {owner for owner in owners if unit and fold(owner) == fold(unit)}
            is_whole = file in with_errors
            excerpt = _Excerpt(file, table.sheet, table.header, [], is_whole)
            excerpts.setdefault((table.sheet, *table.header.labels), excerpt).rows.extend(
                row
                for owner, row in table.rows
                if (owner in own and is_whole)
                or ((owner is None or owner in own) and (file, table.sheet, row.number) in marked)
            )
        yield from (excerpt for excerpt in excerpts.values() if excerpt.rows)


class _Book:
    def __init__(self, language: Language) -> None:
        self._language = language
        self._content = BytesIO()
        self._book = Workbook(self._content, {"in_memory": True})
        # The same findings give the same bytes.
        self._book.set_properties({"created": datetime(2000, 1, 1)})
        add = self._book.add_format
        self._title = add({"bold": True, "font_size": 13})
        self._heading = add({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
        self._wrapped = add({"text_wrap": True, "valign": "top", "align": "left"})
        self._link = add({"valign": "top", "align": "left", "font_color": "blue", "underline": 1})
        self._grey = add({"font_color": "#666666", "align": "left"})
        self._fills = {
            severity: add({"bg_color": fill, "valign": "top"}) for severity, fill in _FILLS.items()
        }
        self._links: dict[Finding, str] = {}

    def write(
        self, unit: str | None, findings: Sequence[Finding], excerpts: Iterator[_Excerpt]
    ) -> bytes:
        listing = self._book.add_worksheet(self._word("sheet"))
        by_row = grouped(findings, lambda finding: (finding.file, finding.sheet, finding.row))
        for number, excerpt in enumerate(excerpts, start=1):
            name = re.sub(r"[\W_]+", " ", PurePosixPath(excerpt.file).stem)
            sheet = self._book.add_worksheet(f"{number} {name}"[:31].strip())
            self._write_excerpt(sheet, excerpt, by_row)
        self._write_list(listing, unit, findings)
        self._book.close()
        return self._content.getvalue()

    def _write_list(self, sheet: Worksheet, unit: str | None, findings: Sequence[Finding]) -> None:
        errors = sum(finding.is_error for finding in findings)
        title = self._word("title", unit=unit) if unit else self._word("title_without_unit")
        _put(sheet, 0, 0, title, self._title)
        _put(sheet, 1, 0, self._word("advice", errors=errors, warnings=len(findings) - errors))
        for at, (name, width) in enumerate(_LIST_COLUMNS.items()):
            sheet.set_column(at, at, width)
            _put(sheet, 3, at, self._word(name), self._heading)
        for line, finding in enumerate(findings, start=4):
            column = finding.column
            cells = {
                "what": self._meaning(finding),
                "file": finding.file,
                "source_sheet": finding.sheet,
                "column": text(f"column.{column}", self._language)
                if column in INPUT_COLUMNS
                else column,
                "value": finding.value,
                "remedy": self._remedy(finding),
                "message": worded(finding.message, self._language),
                "rule": finding.rule,
            }
            # Not every spreadsheet fits a row to its wrapped text.
            lengths = (len(cell or "") / _LIST_COLUMNS[name] for name, cell in cells.items())
            sheet.set_row(line, 15 * (1 + int(1.1 * max(lengths))) + 1)
            _put(sheet, line, 0, self._word(finding.severity), self._fills[finding.severity])
            for at, name in enumerate(_LIST_COLUMNS):
                if name == "row" and finding.row:
                    link = self._links.get(finding)
                    if link:
                        sheet.write_url(line, at, link)
                    sheet.write_number(line, at, finding.row, self._link if link else self._wrapped)
                elif cell := cells.get(name):
                    _put(sheet, line, at, cell, self._wrapped)
        sheet.freeze_panes(4, 0)
        sheet.autofilter(3, 0, 3 + len(findings), len(_LIST_COLUMNS) - 1)
        _fit_to_page(sheet)

    def _write_excerpt(
        self,
        sheet: Worksheet,
        excerpt: _Excerpt,
        by_row: Mapping[tuple[str | None, str | None, int | None], list[Finding]],
    ) -> None:
        header = excerpt.header
        caption = [excerpt.file, excerpt.sheet, not excerpt.is_whole and self._word("only_marked")]
        _put(sheet, 0, 0, ", ".join(each for each in caption if each), self._title)
        sheet.set_column(1, len(header.labels), 20)
        _put(sheet, 1, 0, self._word("row"), self._heading)
        for line, row in enumerate([Row(header.last_row, header.labels), *excerpt.rows], start=1):
            if line > 1:
                sheet.write_number(line, 0, row.number, self._grey)
            for at, cell in enumerate(row.cells[: len(header.labels)], start=1):
                if cell:
                    _put(sheet, line, at, cell, self._heading if line == 1 else None)
            of_row = by_row.get((excerpt.file, excerpt.sheet, row.number), [])
            by_position = grouped(of_row, lambda each: header.positions.get(each.column or ""))
            for position, findings in by_position.items():
                # A finding about no cell of the row marks its number.
                if position is None:
                    self._mark(sheet, line, 0, str(row.number), findings)
                else:
                    self._mark(sheet, line, position + 1, row.at(position), findings)
        sheet.freeze_panes(2, 1)
        _fit_to_page(sheet)

    def _mark(
        self, sheet: Worksheet, line: int, at: int, cell: str, findings: Sequence[Finding]
    ) -> None:
        _put(sheet, line, at, cell, self._fills[findings[0].severity])
        if len(self._links) < _MOST_COMMENTS:
            notes = (
                f"{self._meaning(each)}. {self._remedy(each)}\n"
                + tidy(worded(each.message, self._language))
                for each in findings
            )
            comment = "\n".join(notes)[:_LONGEST_TEXT]
            sheet.write_comment(line, at, comment, {"x_scale": 3, "y_scale": 2.2})
            link = f"internal:'{sheet.name}'!{xl_rowcol_to_cell(line, at)}"
            self._links |= dict.fromkeys(findings, link)

    def _meaning(self, finding: Finding) -> str:
        return text(f"rule.{finding.rule}", self._language)

    def _remedy(self, finding: Finding) -> str:
        remedy = RULES[finding.rule].remedy
        return remedy[self._language] if remedy else self._word("other_remedy")

    def _word(self, key: str, **values: object) -> str:
        return text(f"findings_workbook.{key}", self._language, **values)


def _put(sheet: Worksheet, line: int, at: int, cell: str, style: object = None) -> None:
    """As text, whatever it looks like."""
    cell = cell[:_LONGEST_TEXT]
    # XlsxWriter would take "<r>…</r>" for its own markup.
    sheet.write_string(line, at, f"{cell} " if cell.endswith("</r>") else cell, style)


def _fit_to_page(sheet: Worksheet) -> None:
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
