"""What `read_reports` promises of a whole batch."""

import pickle
import subprocess
import sys
from unittest import mock

import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from schemas.settings import Settings, parse_settings
from schemas.source import Source
from tasks.demo import tables, write_demo
from tasks.project.files import ProjectFolder
from tasks.reading.headings.layouts import table_layout
from tasks.reading.reports import parts as report_parts
from tasks.reading.reports import read_reports
from tasks.reading.reports.plain_csv import read_plain
from tests.outside_data import outside_data
from tests.tasks.reading.saving import COEFFICIENTS, HEADER, ROWS, TYPES, as_csv, changed, values

SETTINGS = parse_settings(COEFFICIENTS.encode())
CLEAN = as_csv([HEADER, *ROWS])
SLIPS = [b'"', b'""', b",", b";", b"\n", b"\r", b"\r\n", b" ", b"0", b"\xd0", b"\xef\xbb\xbf", b""]


@st.composite
def mistyped(draw):
    content = draw(st.sampled_from([CLEAN, as_csv([HEADER, *changed("unit_id", ["DEPOT 1"] * 3)])]))
    for _ in range(draw(st.integers(0, 2))):
        at = draw(st.integers(100, len(content)))
        content = (
            content[:at] + draw(st.sampled_from(SLIPS)) + content[at + draw(st.integers(0, 6)) :]
        )
    return content


def read_all(sources):
    return read_reports(sources, SETTINGS, TYPES, 2025)


def read_project(folder):
    project = ProjectFolder(folder)
    inputs = project.inputs()
    assert inputs.reference_warnings == []
    names = inputs.reference.equipment_types["equipment_type"].tolist()
    return read_reports(list(project.files("reports")), inputs.settings, names, 2026)


def named(contents):
    return [Source(f"{number}.csv", content) for number, content in enumerate(contents)]


@settings(max_examples=25)
@given(st.lists(mistyped(), min_size=12, max_size=12))
def test_the_quick_reader_agrees_with_the_general_one(contents):
    quick = read_all(named(contents))
    with mock.patch.object(report_parts, "read_plain", return_value={}):
        general = read_all(named(contents))
    assert (quick.findings, quick.years) == (general.findings, general.years)
    pd.testing.assert_frame_equal(quick.rows, general.rows)


def test_the_quick_reader_takes_the_plain_files_among_others():
    text = CLEAN.decode()
    texts = {0: text, 1: text + "Total,4\n", 2: text.replace("\n", "\r\n"), 3: text}
    assert sorted(read_plain(texts, table_layout("report", Settings()))) == [0, 2, 3]


@settings(max_examples=10)
@given(st.lists(mistyped() | st.binary(max_size=20), min_size=4, max_size=4))
def test_a_file_reads_the_same_alone_and_in_a_batch(contents):
    together = read_all(named(contents))
    alone = [read_all([source]) for source in named(contents)]
    assert together.findings == [finding for each in alone for finding in each.findings]
    assert values(together) == [row for each in alone for row in values(each)]
    assert together.years == {file: year for each in alone for file, year in each.years.items()}


def test_a_reading_can_be_sent_between_processes():
    reading = read_all(named([CLEAN, b"", CLEAN.replace(b"in_kr", b"lost")]))
    copy = pickle.loads(pickle.dumps(reading))
    assert (values(copy), copy.findings) == (values(reading), reading.findings)
    assert read_all([]).rows.dtypes.equals(reading.rows.dtypes)


def test_the_demo_reads_as_it_was_made(tmp_path):
    write_demo(tmp_path)
    reading = read_project(tmp_path)
    assert reading.findings == []
    made = tables.reports()
    keys = ["report_year", "equipment_type", "item_id", "commissioned_year", "status", "kr_count"]
    assert sorted(reading.rows[keys].to_numpy().tolist()) == sorted(made[keys].to_numpy().tolist())


def test_a_real_fleet_reads_cleanly():
    folder = outside_data("madison-buses")
    reading = read_project(folder)
    lines = sum(len(file.read_text().splitlines()) - 1 for file in (folder / "reports").iterdir())
    assert (len(reading.rows), reading.findings) == (lines, [])


def test_listing_a_folder_needs_no_heavy_library():
    code = "import sys, tasks.reading.formats; print({'numpy', 'pyarrow'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
