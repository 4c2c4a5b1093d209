"""Web pages and XML that are named .xls, and other oddities of packaging."""

import tracemalloc
from email.message import EmailMessage
from io import BytesIO
from unicodedata import normalize
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import pytest

from schemas.settings import Settings
from schemas.source import Source
from tasks.reading.files.archives import members
from tasks.reading.reports import read_reports
from tests.tasks.reading.saving import HEADER, ROWS, RUSSIAN, as_xlsx, found, read, rezipped, values


def table(rows, cell="<td>{}</td>", row="<tr>{}</tr>"):
    cells = (["&nbsp;" if each is None else each for each in line] for line in rows)
    return (
        "<table>"
        + "\n".join(row.format("".join(map(cell.format, each))) for each in cells)
        + "</table>"
    )


def web_archive(page):
    message = EmailMessage()
    message["MIME-Version"] = "1.0"
    message.set_content(page, subtype="html", cte="quoted-printable")
    return message.as_bytes()


PAGE = table([RUSSIAN, *ROWS])
PAGES = {
    "bare": PAGE.encode(),
    "utf-16": PAGE.encode("utf-16"),
    "declared": f'<html><meta charset="koi8-r"><style>td {{}}</style>{PAGE}'.encode("koi8-r"),
    "unclosed cells": table([HEADER, *ROWS], "<TD nowrap><font>\n {}", "<TR>{}").encode(),
    "inside a layout table": f"<table><tr><td>Fleet<tr><td>{PAGE}</td></tr></table>".encode(),
    "web archive": web_archive(PAGE),
}


@pytest.mark.parametrize("form", PAGES)
def test_a_table_in_a_web_page(form):
    reading = read(PAGES[form], "report.xls")
    assert (values(reading), found(reading)) == (ROWS, [])


def test_a_pages_headings_and_merged_cells():
    page = """<title>Unit: Other</title><h1>Report year: 2024</h1><table>
        <tr><th rowspan=2>Unit<th rowspan=2>Serial<br>number<th rowspan=2>Type
            <th rowspan=2>Commissioned<th colspan=2>KR
        <tr><th>last year<th>number
        <tr><td rowspan=2>R&amp;D<td>007<td>Truck T-8<td>2001<td>2010<td>1
        <tr><td>008<td>Truck T-8<td>2002<td><td>0</table>"""
    assert [row[:5] + row[6:8] for row in values(read(page.encode(), "r.html"))] == [
        [2024, "R&D", "007", "Truck T-8", 2001, 2010, 1],
        [2024, "R&D", "008", "Truck T-8", 2002, None, 0],
    ]


def test_a_page_that_is_cut_off_is_refused():
    assert found(read(PAGES["bare"][:-200], "r.xls")) == [("unreadable_file", None, None)]


def test_the_xml_of_excel_2003():
    def row(cells):
        kinds = {int: "Number", str: "String"}
        filled = ((at, cell) for at, cell in enumerate(cells, 1) if cell is not None)
        xml = '<Cell ss:Index="{}"><Data ss:Type="{}">{}</Data><Comment>no</Comment></Cell>'
        return (
            "<Row>"
            + "".join(xml.format(at, kinds[type(cell)], cell) for at, cell in filled)
            + "</Row>"
        )

    sheet = '<Worksheet ss:Name="{}"><Table>{}</Table><Visible>{}</Visible></Worksheet>'
    rows = "\n".join(map(row, [HEADER, *ROWS]))
    sheets = sheet.format("Fleet", rows, "") + sheet.format("Old", rows, "SheetHidden")
    reading = read(f'<?xml version="1.0"?>\n<Workbook>{sheets}</Workbook>'.encode(), "r.xls")
    assert (values(reading), found(reading)) == (ROWS, [("sheet_ignored", None, None)])
    assert reading.rows[["sheet", "row"]].values.tolist()[-1] == ["Fleet", 5]


@pytest.mark.parametrize("tag", [b"<sheets>", b"</sheets>"])
def test_a_macro_module_that_is_listed_as_a_sheet(tag):
    module = b'<sheet name="Module1" sheetId="2" state="veryHidden" r:id=""/>'
    listed = tag + module if tag == b"<sheets>" else module + tag
    content = rezipped(
        as_xlsx([HEADER, *ROWS]), "xl/workbook.xml", lambda xml: xml.replace(tag, listed)
    )
    assert values(read(content, "report.xlsm")) == ROWS


def names_in_zip(names, encoding):
    class Unflagged(ZipInfo):
        def _encodeFilenameFlags(self):  # noqa: N802
            return self.filename.encode(encoding), self.flag_bits

    content = BytesIO()
    with ZipFile(content, "w") as archive:
        for name in names:
            archive.writestr(Unflagged(f"{name}.csv"), "x")
    return {
        each.name[len("a.zip/") : -len(".csv")]
        for each in members(Source("a.zip", content.getvalue()))
    }


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *((each, "Москва Казань Уфа Ухта") for each in ("cp866", "cp1251", "utf-8")),
        ("cp866", "тип"),
        ("cp866", "Уфа"),
        ("cp850", "Malmö Århus Tromsø"),
        ("cp437", "Köln Besançon"),
        ("utf-8", "Malmö"),
        ("utf-8", "東京"),
    ],
)
def test_an_archives_names_are_in_one_encoding(encoding, names):
    assert names_in_zip(names.split(), encoding) == set(names.split())


def test_names_from_a_mac_are_as_they_are_typed():
    assert names_in_zip([normalize("NFD", "Майкоп")], "utf-8") == {"Майкоп"}


@pytest.mark.parametrize("line_end", [b"\n", b"\r"])
def test_files_of_blank_lines_are_refused_without_being_held_as_text(line_end):
    content = ",".join(HEADER).encode() + line_end * 3_000_000
    sources = [Source(f"{n}.csv", content) for n in range(5)]
    read_reports(sources[:1], Settings(), None, 2025)
    tracemalloc.start()
    reading = read_reports(sources, Settings(), None, 2025)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert [each.rule for each in reading.findings] == ["file_too_large"] * 5
    assert peak < len(content)


def test_a_member_past_the_limit_of_rows_is_kept_only_as_far_as_shows_it():
    content = BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("blank.csv", b"item_id" + b"\n" * 20_000_000)
    [member] = members(Source("a.zip", content.getvalue()))
    assert len(member.content) < 5_000_000
    assert found(read(member.content)) == [("file_too_large", None, None)]
