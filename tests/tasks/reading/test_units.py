"""A unit or a currency beside a figure is honoured, converted or refused."""

from io import BytesIO

import pandas as pd
import pytest
import xlsxwriter
import xlwt

from schemas.findings import FindingsError
from schemas.settings import Settings
from schemas.source import Source
from tasks.reading.reference import read_reference
from tasks.reading.reports import read_reports
from tests.tasks.reading.saving import HEADER, TYPES, as_csv, as_ods, found, rezipped
from tests.tasks.reading.tables import read_tables, rules


def types_with(header, *cells, toml="", **more):
    """Types whose column `header` has these cells."""
    fixed = {"Norm": 8, "KR cost": 1} | more
    fixed = {
        name: cell for name, cell in fixed.items() if not header.startswith(name) or "use" in header
    }
    rows = [[f"T{n}", cell, *fixed.values()] for n, cell in enumerate(cells)]
    try:
        reference, warnings = read_tables(
            toml, equipment_types=as_csv([["Type", header, *fixed], *rows]).decode()
        )
    except FindingsError as refusal:
        return None, rules(refusal.findings)
    return reference.equipment_types, rules(warnings)


@pytest.mark.parametrize(
    ("header", "cell", "column", "value"),
    [
        ("Norm", "18 months", "norm_years", 1.5),
        ("Norm", "18 мес.", "norm_years", 1.5),
        ("Norm, months", "8 years", "norm_years", 8),
        ("Norm, months", "96", "norm_years", 8),
        ("KR cost", "1,5 млн", "kr_cost", 150_000_000),
        ("KR cost", "１２．５", "kr_cost", 1250),
        ("KR cost", "12k", "kr_cost", 1_200_000),
        ("KR cost", "250 т.р.", "kr_cost", 25_000_000),
        ("KR cost", "250 тыс. руб.", "kr_cost", 25_000_000),
        ("KR cost, тыс. руб.", "250 тыс.", "kr_cost", 25_000_000),
        ("Norm of use", "150 тыс. км", "norm_meter", 150_000),
        ("Norm of use", "5000 h", "meter_unit", "h"),
    ],
)
def test_a_unit_is_converted(header, cell, column, value):
    table, warnings = types_with(header, cell)
    assert (table[column][0], warnings) == (value, [])


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *(("Norm", cell) for cell in ("$8", "8 km", "8 pcs", "8k", "8 furlongs")),
        *(("KR cost", cell) for cell in ("8 years", "5 h", "$5 EUR", "5%")),
        ("KR cost, тыс. руб.", "2 млн"),
        ("Priority", "2 years"),
        ("Norm of use", "8 years"),
        ("Norm of use", "500 m"),
    ],
)
def test_a_unit_of_another_kind_is_refused(header, cell):
    assert types_with(header, cell)[1] == ["unreadable_value"]


def test_a_norm_of_use_is_in_the_types_unit():
    table, _ = types_with("Norm of use", "1000 miles", **{"Meter unit": "км"})
    assert table["norm_meter"][0] == pytest.approx(1609.34)
    assert types_with("Norm of use", "1000 h", **{"Meter unit": "km"})[1] == ["unreadable_value"]


@pytest.mark.parametrize(
    ("header", "cells", "currency", "expected"),
    [
        ("KR cost", ["$1,500.00", "1500 EUR"], "USD", ["currencies_mixed"]),
        ("KR cost", ["1500 USD", "C$1500"], "USD", ["currencies_mixed"]),
        ("KR cost, EUR", ["1500", "£1500"], "EUR", ["currencies_mixed"]),
        ("KR cost", ["$1500", "1500"], "RUB", ["currency_differs"]),
        ("KR cost (€)", ["1500"], "RUB", ["currency_differs"]),
        ("KR cost", ["$1500", "1500 CAD"], "CAD", []),
        ("KR cost", ["1500 ₽", "1500 RUB"], "руб.", []),
        ("KR cost", ["1500 zł", "1500"], "PLN", []),
    ],
)
def test_currencies_must_agree(header, cells, currency, expected):
    assert types_with(header, *cells, toml=f'[prices]\ncurrency = "{currency}"')[1] == expected


def test_a_column_of_currencies_counts():
    assert types_with("Currency", "RUB", "EUR")[1] == ["currencies_mixed"]


def meters(header, cells, units=None):
    """Two trucks, then cranes."""
    rows = [[2024, "A", n, TYPES[n < 2], 2010, cell] for n, cell in enumerate(cells)]
    source = Source("r.csv", as_csv([[*HEADER[:5], header], *rows]))
    reading = read_reports([source], Settings(), TYPES, 2025, meter_units=units)
    return [None if pd.isna(each) else each for each in reading.rows["meter"]], found(reading)


def test_meters_are_brought_into_their_types_unit():
    in_km = {"Truck T-8": "km"}
    assert meters("Odometer", ["1000 mi", "500", "70 h"], in_km) == ([1609.34, 500, 70], [])
    assert meters("Odometer (miles)", ["1000", "500 km"], in_km) == ([1609.34, 500], [])
    assert meters("Odometer", ["70 h", "5 km"], in_km) == (
        [None, 5],
        [("value_ignored", 2, "meter")],
    )


def test_without_a_unit_of_its_own_a_type_has_the_commonest_in_the_file():
    cells = ["1 h", "2 h", "100 km", "200 км", "100 miles"]
    assert meters("Odometer", cells) == ([1, 2, 100, 200, 160.93], [])


def xlsx_with_formats(rows):
    """A cell is a value, or a value, its number format and the text that this shows."""
    content = BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for r, c, (value, code, _) in with_formats(rows):
            sheet.write(r, c, value, book.add_format({"num_format": code}))
    return content.getvalue()


def xls_with_formats(rows):
    book, content = xlwt.Workbook(), BytesIO()
    sheet = book.add_sheet("Types")
    for r, c, (value, code, _) in with_formats(rows):
        sheet.write(r, c, value, xlwt.easyxf(num_format_str=code))
    book.save(content)
    return content.getvalue()


def ods_with_formats(rows):
    def show(xml):
        for _, _, (value, _, shown) in with_formats(rows):
            xml = xml.replace(f">{value}<".encode(), f">{shown}<".encode())
        return xml

    values = [[cell[0] if isinstance(cell, tuple) else cell for cell in row] for row in rows]
    return rezipped(as_ods(values), "content.xml", show)


def with_formats(rows):
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            yield r, c, cell if isinstance(cell, tuple) else (cell, "General", cell)


@pytest.mark.parametrize("save", [xlsx_with_formats, xls_with_formats, ods_with_formats])
def test_a_unit_that_only_the_cells_format_shows(save):
    rows = [
        ["Type", "Norm", "KR cost"],
        [
            (7, "#,##0.00 [$€-407]", "7,00 €"),
            (18, '0" мес."', "18 мес."),
            (250, '0" тыс. €"', "250 тыс. €"),
        ],
        ["Pump", 8, (400_000, '#,##0," k€"', "400 k€")],
        ["Fan", (9, "$0.00", "$9.00"), (1500, "#,##0.00 [$€-407]", "1.500,00 €")],
    ]
    reference, warnings = read_reference(
        [Source("reference/equipment_types.xls", save(rows))], Settings()
    )
    assert reference.equipment_types[
        ["equipment_type", "norm_years", "kr_cost"]
    ].values.tolist() == [
        ["7", 1.5, 25_000_000],
        ["Fan", 9, 150_000],
        ["Pump", 8, 40_000_000],
    ]
    assert rules(warnings) == ["currency_differs"]
