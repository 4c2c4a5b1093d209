"""Sound files in unusual wrappings: xlsx packages, code pages and zip archives."""

from io import BytesIO
from zipfile import ZIP_DEFLATED, ZIP_LZMA, ZipFile

import pytest

from krplan.errors import UsageError
from schemas.settings import parse_settings
from schemas.source import Source
from tasks.reading.files import archives
from tasks.reading.files.archives import unpacked
from tasks.reading.files.decoding import decode
from tests.tasks.reading.saving import HEADER, ROWS, as_csv, as_xls, as_xlsx, changed, read, values

REPORT = as_csv([HEADER, *ROWS])


def zipped(members, method=ZIP_DEFLATED):
    with ZipFile(content := BytesIO(), "w", method) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def renamed(old, new, in_xml=True):
    with ZipFile(BytesIO(as_xlsx([HEADER, *ROWS]))) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    return zipped(
        {
            name.replace(old, new): xml.replace(old.encode(), new.encode())
            if in_xml and "rels" in name
            else xml
            for name, xml in parts.items()
        }
    )


@pytest.mark.parametrize(
    "change",
    [
        ("/", "\\", False),
        ("xl/", ""),
        ("xl/", "content/book/"),
        ("workbook.xml", "workbook2.xml"),
        ("sharedStrings.xml", "strings.xml"),
        ("styles.xml", "looks.xml"),
        ("xl/", "XL/", False),
        ("worksheets/sheet1", "data/Лист"),
    ],
)
def test_an_xlsx_whose_parts_have_other_names(change):
    assert values(read(renamed(*change), "r.xlsx")) == ROWS


def test_odd_headers_of_the_containers():
    content = bytearray(as_xlsx([HEADER, *ROWS]))
    with ZipFile(BytesIO(content)) as book:
        for info in book.infolist():
            content[info.header_offset + 10] ^= 1  # the time, which the directory repeats
    assert values(read(bytes(content), "r.xlsx")) == ROWS
    capitals = as_xls([HEADER, *ROWS]).replace(
        *(name.encode("utf-16-le") for name in ("Workbook", "WORKBOOK"))
    )
    assert values(read(capitals, "r.xls")) == ROWS


@pytest.mark.parametrize(
    "header",
    [
        "RÉGION;NUMÉRO;CATÉGORIE;ANNÉE DE MISE EN SERVICE;DERNIÈRE RÉVISION;ÉTAT GÉNÉRAL",
        "GERÄT;ÜBERHOLUNG;GRÖSSE;ZUSTÄNDIG;NÄCHSTE PRÜFUNG",
        "NÚMERO;AÑO;ÚLTIMA REVISIÓN;CATEGORÍA;UBICACIÓN",
        "SITUAÇÃO;MANUTENÇÃO;SÉRIE",
    ],
)
def test_western_headers_in_capitals(header):
    assert decode(header.encode("cp1252")) == header


@pytest.mark.parametrize(
    ("encoding", "unit"),
    [("cp1250", "Łódź Główna"), ("shift_jis", "東京基地"), ("cp1253", "Αθήνα")],
)
def test_a_named_encoding_holds_for_all_but_unicode(encoding, unit):
    table = [HEADER, *changed("unit_id", [unit] * 4)]
    for saved_in in (encoding, "utf-8", "utf-16"):
        reading = read(as_csv(table, saved_in), toml=f'[input]\nencoding = "{encoding}"')
        assert set(reading.rows["unit_id"]) == {unit}


def test_a_wrong_encoding_is_named():
    [finding] = read(REPORT + "Ч".encode("cp866"), toml='[input]\nencoding = "ascii"').findings
    assert (finding.row, "not in ascii" in finding.message) == (6, True)
    for name in ("latin-99", "rot13", "utf-16"):
        with pytest.raises(UsageError, match="not a code page"):
            parse_settings(f'[input]\nencoding = "{name}"'.encode())


def names(content):
    return [source.name for source in unpacked([Source("reports/all.ZIP", content)])]


def test_an_archive_is_a_folder():
    members = {"b\\r.csv": REPORT, "../a.csv": REPORT, "__MACOSX/._a.csv": b"", "empty/": b""}
    members["in.zip"] = zipped({"c.xlsx": as_xlsx([HEADER, *ROWS])})
    assert names(zipped(members)) == [
        f"reports/all.ZIP/{each}" for each in ("a.csv", "b/r.csv", "in.zip/c.xlsx")
    ]


def test_names_from_russian_windows():
    name = "Отчёт за год.csv".encode("cp866")
    content = zipped({"x" * len(name): REPORT}).replace(b"x" * len(name), name)
    assert names(content) == ["reports/all.ZIP/Отчёт за год.csv"]


def locked():
    content = bytearray(zipped({"a.csv": REPORT}))
    content[content.rindex(b"PK\x01\x02") + 8] |= 1
    return bytes(content)


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (zipped({"a.csv": REPORT})[:-30], "damaged"),
        (zipped({"a.csv": REPORT, "in.zip": b"PK"}), "damaged"),
        (locked(), "password"),
        (zipped({"a.csv": REPORT}, ZIP_LZMA), "unusual method"),
        (zipped({".hidden": b""}), "no files"),
        (zipped({"a.csv": REPORT, "./a.csv": b""}), "same name"),
        (
            zipped({"a.zip": zipped({"a.csv": bytes(6000)}), "b.csv": bytes(6000)}),
            "unpacks to more",
        ),
        (
            zipped({"a.zip": zipped({"b.zip": zipped({"c.zip": zipped({"d.csv": REPORT})})})}),
            "levels",
        ),
    ],
    ids=range(8),
)
def test_an_archive_is_read_whole_or_gets_a_finding(content, says, monkeypatch):
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", 10_000)
    assert names(content) == ["reports/all.ZIP"]
    [finding] = read(content, "all.zip").findings
    assert says in finding.message
