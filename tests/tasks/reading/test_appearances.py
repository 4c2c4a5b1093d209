"""Values that only seem to be there, and rows and columns that seem to be something else."""

from datetime import date
from io import BytesIO

import pytest
import xlsxwriter
import xlwt

from schemas.settings import parse_settings
from schemas.source import Source
from tasks.reading.reference import read_reference
from tests.tasks.reading.saving import FORMATS, as_csv, as_ods, found, read, rezipped

HEADER = [
    "report_year",
    "unit_id",
    "item_id",
    "equipment_type",
    "commissioned_year",
    "last_kr_year",
]
FORMULA = [("unreadable_value", 2, "last_kr_year")]


def report(*years):
    return [HEADER, *([2024, "A", f"P{n}", "Truck T-8", *pair] for n, pair in enumerate(years))]


def years_of(reading):
    return reading.rows[["commissioned_year", "last_kr_year"]].fillna(0).to_numpy().tolist()


def xlsx(rows, write=None, **options):
    with xlsxwriter.Workbook(content := BytesIO(), {"in_memory": True} | options) as book:
        sheet, dated = book.add_worksheet(), book.add_format({"num_format": "dd.mm.yyyy"})
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        if write:
            write(sheet, dated)
    return content.getvalue()


def xls(rows, counts_from_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = counts_from_1904
    sheet = book.add_sheet("A")
    for number, row in enumerate(rows):
        for at, cell in enumerate(row):
            sheet.write(number, at, cell)
    book.save(content := BytesIO())
    return content.getvalue()


def with_formula(result):
    return xlsx(report([2005]), lambda sheet, _: sheet.write_formula("F2", "=X1", None, result))


def calculated(content):
    return rezipped(content, "xl/workbook.xml", lambda xml: xml.replace(b"fullCalcOnLoad", b"x"))


def test_a_stand_in_for_a_formulas_result_is_refused_and_a_true_result_is_read():
    assert found(read(with_formula(0), "r.xlsx")) == FORMULA
    assert found(read(xls(report([2005, xlwt.Formula("X1")])), "r.xls")) == FORMULA
    assert years_of(read(with_formula(2015), "r.xlsx")) == [[2005, 2015]]
    assert years_of(read(calculated(with_formula(0)), "r.xlsx")) == [[2005, 0]]


@pytest.mark.parametrize(("result", "findings"), [(b"<v></v>", []), (b"", FORMULA)])
def test_an_empty_text_is_a_result_only_if_it_is_stored(result, findings):
    content = rezipped(
        calculated(with_formula("word")),
        "xl/worksheets/sheet1.xml",
        lambda xml: xml.replace(b"<v>word</v>", result),
    )
    assert found(read(content, "r.xlsx")) == findings


def test_an_ods_formula_that_shows_nothing():
    def as_formula(xml):
        xml = xml.replace(b'office:value="77"', b'office:value="0" table:formula="of:=X1"')
        return xml.replace(b"<text:p>77</text:p>", b"")

    content = rezipped(as_ods(report([2005, 77])), "content.xml", as_formula)
    assert found(read(content, "r.ods")) == FORMULA


def test_days_counted_from_1904():
    zero = date(1904, 1, 1)
    rows = report([(date(2005, 1, 2) - zero).days, (date(2015, 12, 31) - zero).days], [2008, None])
    settings = b'<table:calculation-settings><table:null-date table:date-value="1904-01-01"/>'
    start = b"<office:spreadsheet>"
    mac_ods = rezipped(
        as_ods(rows),
        "content.xml",
        lambda xml: xml.replace(start, start + settings + b"</table:calculation-settings>"),
    )
    for content in (xlsx(rows, date_1904=True), xls(rows, True), mac_ods):
        assert years_of(read(content, "r.xlsx")) == [[2005, 2015], [2008, 0]]

    def typed_into_date_cells(sheet, dated):
        sheet.write_number("E2", 2005, dated)
        sheet.write_datetime("F2", date(2015, 3, 1), dated)

    content = xlsx(report([]), typed_into_date_cells, date_1904=True)
    assert years_of(read(content, "r.xlsx")) == [[2005, 2015]]


def test_a_day_of_1905_is_itself_in_an_old_fleet():
    assert years_of(read(as_csv(report(["06.07.1905", ""], ["01.03.1911", ""])))) == [
        [1905, 0],
        [1911, 0],
    ]
    assert years_of(read(as_csv(report(["01.01.1905", ""])))) == [[1905, 0]]


def test_the_empty_dates_of_databases_are_blank():
    empty = [
        "0000-00-00 00:00:00",
        "01.01.0001 0:00:00",
        "  .  .    ",
        "__.__.____",
        "Не заполнено",
    ]
    empty += ["9999-12-31", "31.12.9999", "1753-01-01", "12/30/1899", "00.00.0000", "(blank)"]
    reading = read(as_csv(report(*([2005, cell] for cell in empty))))
    assert (years_of(reading), reading.findings) == ([[2005, 0]] * len(empty), [])


@pytest.mark.parametrize(
    ("cells", "rows"),
    [
        (["2005-06-01", "1900-01-01", "1970-01-01 00:00:00"], [3, 4]),
        (["14.03.2005", "31.12.1969", "01.01.1904"], [3, 4]),
        (["01.01.2005", "01.01.1970", "01.01.1982"], []),
        ([1932, *[1900] * 6], [3]),
        ([1900, 1970], []),
    ],
)
def test_a_placeholder_date_is_pointed_out(cells, rows):
    reading = read(as_csv(report(*([cell, ""] for cell in cells))))
    assert found(reading) == [("placeholder_date", row, "commissioned_year") for row in rows]


@pytest.mark.parametrize("suffix", FORMATS)
def test_blank_words_hold_in_every_format_but_not_for_ids(suffix):
    day = "1970-01-01" if suffix == "csv" else date(1970, 1, 1)
    rows = report([2005, " UNKNOWN "], [1960, day], [2005, 9999])
    rows[3][2] = "9999"
    toml = '[input]\nblank_words = ["unknown", "01.01.1970", 9999]'
    reading = read(FORMATS[suffix](rows), f"r.{suffix}", toml)
    assert (years_of(reading), reading.findings) == ([[2005, 0], [1960, 0], [2005, 0]], [])
    assert reading.rows["item_id"].tolist() == ["P0", "P1", "9999"]


def reference(toml="", **files):
    files = {"equipment_types": "equipment_type,norm_years,kr_cost\nPump,8,100\n"} | files
    sources = [Source(f"reference/{name}.csv", text.encode()) for name, text in files.items()]
    return read_reference(sources, parse_settings(toml.encode()))


@pytest.mark.parametrize("name", ["Total-Service", "Итог-Сервис", "Сумма", "SUM-1", "Total 4x4"])
def test_a_name_like_a_total_is_read(name):
    tables, warnings = reference(
        equipment_types=f"equipment_type,norm_years,kr_cost\nPump,8,100\n{name},8,100\n",
        contractors=f"contractor,equipment_type,capacity\nWorks,Pump,5\n{name},Pump,5\n",
        authorised_strength=f"unit,type,authorised\n{name},{name},3\n",
    )
    assert (name in tables.type_names, warnings) == (True, [])
    assert tables.contractors["contractor"].tolist() == ["Works", name]
    assert tables.authorised_strength["unit_id"].tolist() == [name]
    rows = [HEADER, [2024, name, name, "Truck T-8", "01.06.2005", None]]
    assert read(as_csv(rows)).rows["item_id"].tolist() == [name]


@pytest.mark.parametrize(
    ("total", "rules"), [("Сумма,,9", []), ("Total,Pump,9", []), ("Итого,Pump,7", ["row_ignored"])]
)
def test_a_true_total_is_not_read(total, rules):
    tables, warnings = reference(
        contractors=f"contractor,type,capacity\nA,Pump,4\nB,Pump,5\n{total}\n"
    )
    assert (len(tables.contractors), [each.rule for each in warnings]) == (2, rules)


REGISTER = [["Unit", "Serial", "Year", "Model", "Commissioned"]] + [
    ["North", f"V{n}", year, "Truck T-8", year + n % 2]
    for n, year in enumerate([2012, 2012, 2016, 2023])
]


@pytest.mark.parametrize(
    ("title", "toml", "rules"),
    [
        ([], "[defaults]\nreport_year = 2024", ["column_ignored"]),
        ([["Fleet as of 31.12.2024"]], "", ["column_ignored"]),
        ([], '[defaults]\nreport_year = 2024\n[input]\nignore_columns = ["year"]', []),
    ],
)
def test_a_model_year_is_not_the_report_year(title, toml, rules):
    reading = read(as_csv([*title, *REGISTER]), toml=toml)
    assert reading.rows["report_year"].tolist() == [2024] * 4
    assert [finding.rule for finding in reading.findings] == rules


def test_a_model_year_alone_is_an_error_and_years_that_repeat_the_items_are_reports():
    assert ("column_mistaken", 1, "report_year") in found(read(as_csv(REGISTER)))
    history = [["North", "V1", year, "Truck T-8", 2010] for year in (2022, 2023)]
    late = [["North", "V1", 2022, "Truck T-8", 2010], ["South", "V2", 2023, "Truck T-8", 2010]]
    for rows in (history, late):
        reading = read(as_csv([REGISTER[0], *rows]), toml="[defaults]\nreport_year = 2024")
        assert (reading.rows["report_year"].tolist(), reading.findings) == ([2022, 2023], [])


@pytest.mark.parametrize(
    ("label", "cell", "column"),
    [("State", "NV", "status"), ("Unit", "pcs", "unit_id"), ("Unit No", "Bus {n}", "unit_id")],
)
def test_a_column_that_is_something_else_can_be_left_unread(label, cell, column):
    rows = [[f"S{n}", "Truck T-8", 2005, cell.format(n=n)] for n in range(10)]
    content = as_csv([["Serial", "Type", "Commissioned", label], *rows])
    toml = '[defaults]\nreport_year = 2024\nunit_id = "All"\n'
    assert ("column_doubtful", 1, column) in found(read(content, toml=toml))
    reading = read(content, toml=f'{toml}[input]\nignore_columns = ["{label}"]')
    assert (reading.rows["unit_id"].tolist(), reading.findings) == (["All"] * 10, [])


def test_row_numbers_are_doubted_as_ids():
    rows = [[2024, "A", n, "Truck T-8", 2005, None] for n in range(1, 11)]
    assert found(read(as_csv([[*HEADER[:2], "Item", *HEADER[3:]], *rows]))) == [
        ("column_doubtful", 1, "item_id")
    ]
    assert found(read(as_csv([HEADER, *rows]))) == []


def test_a_column_that_a_reference_table_needs_is_not_ignored():
    tables, _ = reference(
        '[input]\nignore_columns = "Year"',
        actual_spending="Year,spent\n2024,5\n",
        renames="old_type,new_type,year\nFeeder,Pump,2023\n",
    )
    assert tables.actual_spending["year"].tolist() == [2024]
    assert tables.renames["year"].tolist() == [2023]


def test_a_covariate_is_read_though_it_was_listed_as_unread():
    toml = '[risk]\ncovariates = ["Colour"]\n[input]\nignore_columns = "Colour"'
    rows = [[*HEADER, "Colour"], [2024, "A", "7", "Truck T-8", 2005, None, "red"]]
    assert "red" in read(as_csv(rows), toml=toml).rows["covariates"].item()


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize(
    ("label", "slid"), [("Notes", True), ("platoon", True), ("", True), ("Next date", False)]
)
def test_a_year_that_has_slid_into_the_next_column(suffix, label, slid):
    rows = report([2005, 2015, "ok"], [2005, None, 2016], [2005, None, None])
    reading = read(FORMATS[suffix]([[*HEADER, label], *rows[1:]]), f"r.{suffix}")
    assert (("cells_slid", 3, "last_kr_year") in found(reading)) == slid


def test_a_row_that_has_lost_a_separator():
    # Without its blank commissioning year, the last KR would pass for that.
    assert found(read(as_csv(report([2005, None], [2016], [2005, None])))) == [
        ("cells_slid", 3, None)
    ]


def test_years_of_two_digits_are_read_only_in_a_century_that_is_given():
    content = as_csv(
        report(["3/15/62", "15-Mar-05"], ["01.03.50 0:00", "Jan 24"], [1999, "14"], [1999, "11/12"])
    )
    assert read(content).rows.empty
    reading = read(content, toml="[input]\ntwo_digit_years_from = 1950")
    assert years_of(reading) == [[1962, 2005], [1950, 2024]]
    assert [finding.row for finding in reading.findings] == [4, 5]


def test_a_header_that_the_project_names_is_not_ignored():
    toml = '[columns]\nlast_kr_year = "Year"\n[input]\nignore_columns = "Year"'
    content = as_csv([[*HEADER[:-1], "Year"], *report([2005, 2015])[1:]])
    assert years_of(read(content, toml=toml)) == [[2005, 2015]]
