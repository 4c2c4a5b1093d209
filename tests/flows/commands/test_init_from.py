"""`krplan init --from`, on registers with headers of their own."""

import re
from datetime import date
from zipfile import ZipFile

import pytest

from tasks.project.files import ProjectFolder
from tasks.reading.reports import read_reports
from tests.projects import krplan
from tests.tasks.reading.saving import as_csv, as_xlsx

TYPES = ["Pump P-100", "Big Blue Booster Pump"]
# An id, a type, the year of commissioning and those of the KRs.
ITEMS = [
    (f"PU-{100 + 3 * n}", TYPES[n % 2], 1996 + n, list(range(2005 + n, 2025, 9))) for n in range(24)
]
EVENTS = sorted((id_, year) for id_, _, _, krs in ITEMS for year in krs)
BASICS = [[id_, kind, year] for id_, kind, year, _ in ITEMS]


def last(krs, blank=""):
    return krs[-1] if krs else blank


@pytest.fixture
def init(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(files, status=0):
        for name, content in files.items():
            (tmp_path / name).write_bytes(
                content if isinstance(content, bytes) else as_csv(content)
            )
        result = krplan("init", "fleet", "--from", *files)
        assert result.status == status, result.out + result.err
        return result.out + result.err

    return run


@pytest.fixture
def fleet(tmp_path):
    return tmp_path / "fleet"


def fill_in(fleet):
    path = fleet / "reference" / "equipment_types.csv"
    path.write_text(re.sub(r"(?m)^([^,]+),,,", r"\1,9,100,", path.read_text("utf-8")), "utf-8")


def read(fleet, *columns):
    """The reports' rows and the log's KRs, once the types have their norms and prices."""
    fill_in(fleet)
    project = ProjectFolder(fleet)
    inputs = project.inputs()
    reading = read_reports(
        list(project.files("reports")), inputs.settings, inputs.reference.type_names, 2025
    )
    assert [str(each) for each in reading.findings if each.is_error] == []
    log = inputs.reference.kr_log
    krs = sorted(
        log.loc[log["event"] == "kr", ["item_id", "year"]].itertuples(index=False, name=None)
    )
    columns = ["item_id", "equipment_type", "commissioned_year", *columns]
    return sorted(reading.rows[columns].astype(object).fillna("").to_numpy().tolist()), krs


def test_an_export_with_decoys_beside_every_column(init, fleet):
    header = ["#", "Tag", "Colour", "Make/Model", "Site", "State", "Year", "Date Installed", "Cost"]
    header += ["Next Overhaul Due", "Last Major O/H", "Op Status"]
    words = {"Running": "in_service", "In workshop": "in_kr", "Sold": "written_off"}
    rows, expected = [], []
    for n, (id_, kind, year, krs) in enumerate(ITEMS):
        site, word = "NS"[n % 5 > 1] + "-yard", list(words)[n % 3]
        rows.append(
            [n + 1, id_, ["red", "blue", "tan"][n % 3], kind, site, "NV", year - 1, f"03/15/{year}"]
        )
        rows[-1] += [36_000 + n, 2030, last(krs, "unknown"), word]
        expected.append([id_, kind, year, site, last(krs), words[word], 2024])
    table = [["Asset register"], ["Printed 12/01/2025"], [], header, *rows, ["Total", 24]]
    shown = init({"assets 2024.csv": table})
    assert re.search(r"Date Installed +commissioned_year +03/15/1996", shown)
    assert re.search(r"State +not read +NV", shown)
    assert (fleet / "reports" / "assets 2024.csv").read_bytes() == as_csv(table)
    assert read(fleet, "unit_id", "last_kr_year", "status", "report_year")[0] == expected


def test_a_log_is_known_by_the_registers_ids_and_gives_only_its_krs(init, fleet):
    register = [
        ["Serial", "Plate", "Type", "Built"],
        *([f"S{n}x", *row] for n, row in enumerate(BASICS)),
    ]
    log = [["WO", "Equipment", "Type", "Completed", "Started"]]
    for n, (id_, year) in enumerate(EVENTS):
        log.append([f"W{n}", id_, "Major overhaul", f"{year + 1}-01-20", f"{year}-12-01"])
        log.append([f"V{n}", id_, "Minor overhaul", "2020-05-02", "2020-05-01"])
    init({"export.csv": log, "a.csv": register})
    assert read(fleet) == (BASICS, EVENTS)


def test_a_workbook_with_a_register_and_a_log(init, fleet):
    register = [["Ведомость ОС"], ["Инв.№ ОС", "Основное средство", "Дата принятия к учету"]]
    register += [[id_, kind, date(year, 5, 6)] for id_, kind, year in BASICS]
    log = [["Инв. номер", "Дата акта"], *([id_, date(year, 2, 3)] for id_, year in EVENTS)]
    book = as_xlsx({"Лист1": log, "Лист2": register})
    assert 'language = "ru"' in init({"ос.xlsx": book})
    assert read(fleet) == (BASICS, EVENTS)
    kept = ProjectFolder(fleet).inputs().under("originals")
    assert [(each.name, each.content) for each in kept] == [("originals/ос.xlsx", book)]


@pytest.mark.parametrize(
    ("label", "gone"),
    [("Date written off", 6), ("Sold on", 6), ("Списано", 6), ("Planned disposal", 0)],
)
def test_dates_of_write_off(init, fleet, label, gone):
    rows = [[*row, "" if n % 4 else "03.02.2022"] for n, row in enumerate(BASICS)]
    init({"a.csv": [["Tag", "Model", "Built", label], *rows]})
    assert [row[3] for row in read(fleet, "status")[0]].count("written_off") == gone


def test_a_column_for_each_kr_is_a_log(init, fleet):
    header = ["Loco", "Class", "Built", "1st rebuild", "2nd rebuild", "3rd rebuild", "Withdrawn"]
    rows = [
        [*item[:3], *[*item[3], "", "", ""][:3], 2020 if item is ITEMS[-1] else ""]
        for item in ITEMS
    ]
    assert "23 items held and 1 written off" in init({"locos.csv": [header, *rows]})
    assert read(fleet) == (BASICS, EVENTS)


def test_headers_that_say_nothing_are_told_by_their_cells(init, fleet):
    rows = [[45_000 + n, *item[:3], last(item[3])] for n, item in enumerate(ITEMS)]
    shown = init({"r.csv": [["Aa", "Bb", "Cc", "Dd", "Ee"], *rows]})
    assert "no past KR was found" in shown
    assert read(fleet) == (BASICS, [])


def test_years_units_and_types_that_only_names_give(init, fleet, tmp_path):
    def book(items):
        return as_xlsx(
            {
                kind: [["Nr.", "Baujahr"], *([i, y] for i, k, y in items if k == kind)]
                for kind in TYPES
            }
        )

    halves = {"North": BASICS[:12], "South": BASICS[12:]}
    with ZipFile(tmp_path / "all.zip", "w") as archive:
        for year in (2023, 2024):
            for unit, items in halves.items():
                archive.writestr(f"{unit} {year}.xlsx", book(items))
    init({"all.zip": (tmp_path / "all.zip").read_bytes()})
    expected = [
        [*row, unit, year]
        for unit, items in halves.items()
        for row in items
        for year in (2023, 2024)
    ]
    assert read(fleet, "unit_id", "report_year")[0] == expected


def test_a_correction_holds_and_nothing_of_the_users_is_lost(init, fleet):
    table = [
        ["Tag", "Model", "Class", "Built"],
        *([id_, kind, "Pump", year] for id_, kind, year in BASICS),
    ]
    init({"r.csv": table})
    settings = fleet / "krplan.toml"
    corrected = settings.read_text("utf-8").replace('["Model"]', '["Class"]') + "# mine\n"
    settings.write_text(corrected, "utf-8")
    assert "1 type found: Pump." in init({"r.csv": table})
    assert {row[1] for row in read(fleet)[0]} == {"Pump"}
    before = {path: path.read_bytes() for path in fleet.rglob("*") if path.is_file()}
    assert "left as it is" in init({"r.csv": table[:-1]})
    assert before == {path: path.read_bytes() for path in fleet.rglob("*") if path.is_file()}
    assert settings.read_text("utf-8") == corrected


def test_files_without_a_register_are_shown_and_refused(init):
    shown = init({"notes.pdf": b"%PDF", "prices.csv": [["Part", "Each"], ["Bolt", 5]]}, status=1)
    assert "notes.pdf is not used" in shown
    assert re.search(r"Each +not read +5", shown)
    assert 'item_id = "…"' in shown
    assert krplan("init", "fleet", "prices.csv").status == 2


def test_one_header_with_two_meanings_and_dates_without_a_century(init, fleet):
    log = [["Unit", "Year"], *([id_, f"3/15/{year % 100:02}"] for id_, year in EVENTS)]
    files = {"buses.csv": [["Unit", "Coach", "Year"], *BASICS], "engines.csv": log}
    assert "the century" in init(files)
    assert read(fleet) == (BASICS, EVENTS)
    assert "Note" not in init(files)


def test_a_log_can_come_later(init, fleet):
    init({"a.csv": [["Tag", "Model", "Built"], *BASICS]})
    init({"b.csv": [["Thing", "When"], *EVENTS]})
    assert read(fleet) == (BASICS, EVENTS)


@pytest.mark.parametrize("title", ["Assets as at 30 June 2020", "Q1 2019", "Fleet of 2001"])
def test_a_title_that_leaves_the_year_open(init, fleet, title):
    init({"a.csv": [[title], ["Tag", "Model", "Built"], *BASICS]})
    assert read(fleet, "report_year")[0] == [[*row, 2019] for row in BASICS]


def test_next_years_log_replaces_only_one_that_it_continues(init, fleet):
    header, old = ["Tag", "Overhauled"], EVENTS[:20]
    init({"a.csv": [["Tag", "Model", "Built"], *BASICS], "b.csv": [header, *old]})
    assert "name both" in init({"c.csv": [header, *EVENTS[20:]]})
    assert read(fleet)[1] == old
    init({"b.csv": [header, *old], "c.csv": [header, *EVENTS[20:]]})
    assert read(fleet)[1] == EVENTS
    assert (fleet / "originals" / "kr_log.csv").read_bytes() == as_csv([header, *old])


def test_a_word_that_the_project_has_for_a_kr_is_not_given_another_meaning(init, fleet):
    log = [["Tag", "Date", "Event"], ["PU-100", 2010, "Type B"], ["PU-103", 2011, "Painting"]]
    files = {"a.csv": [["Tag", "Model", "Built"], *BASICS], "kr_log.csv": log}
    init(files | {"krplan.toml": b"[events]\nkr = ['type b']"})
    assert ProjectFolder(fleet).settings().events == {"kr": ["type b"], "other": ["Painting"]}


def warned_of(fleet):
    fill_in(fleet)
    project = ProjectFolder(fleet)
    inputs = project.inputs()
    reading = read_reports(list(project.files("reports")), inputs.settings, None, 2025)
    found = [*reading.findings, *inputs.reference_warnings]
    return [each.message.split(".")[0] for each in found if each.rule == "column_ignored"]


def test_columns_that_were_shown_as_unread_raise_nothing_but_a_new_one_does(init, fleet):
    header, rows = ["Tag", "Model", "Built", "Paint"], [[*row, "red"] for row in BASICS]
    log = [["Tag", "Overhauled", "Fitter"], *([*event, "Ann"] for event in EVENTS)]
    assert "column_ignored" not in init({"a.csv": [header, *rows], "b.csv": log})
    assert warned_of(fleet) == []
    later = [[*header, "Zustand"], *([*row, "x"] for row in rows)]
    (fleet / "reports" / "a.csv").write_bytes(as_csv(later))
    assert warned_of(fleet) == ["Not read: 'Zustand'"]


@pytest.mark.parametrize("cells", [["2021", ""], ["A", "B", "C", "Scrapped"], [""]])
def test_an_unread_column_that_may_be_a_missing_one_stays_in_sight(init, fleet, cells):
    rows = [[*row, "red", cells[n % len(cells)]] for n, row in enumerate(BASICS)]
    assert "Not read: 'Ee'" in init({"a.csv": [["Tag", "Model", "Built", "Paint", "Ee"], *rows]})
    assert warned_of(fleet) == ["Not read: 'Ee'"]
