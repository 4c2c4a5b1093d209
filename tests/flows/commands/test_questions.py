"""Guesses about the user's files as questions: their evidence, their answers, and the warning."""

import json
import tomllib

import pytest

from flows.commands import questions as commands
from krplan import Project
from krplan.errors import UsageError
from tasks.own_files.words import known_meaning
from tests.projects import krplan
from tests.tasks.reading.saving import as_csv, as_xlsx

HEADER = ["item_id", "equipment_type", "commissioned_year"]
BUSES = [[f"B{n:02}", "Bus", 2000 + n] for n in range(12)]
JOBS = [
    ["Vehicle", "Job Type", "Date Opened", "Invoice Amount"],
    *([f"B{n:02}", "Midlife Overhaul", f"{2016 + n}-05-01", "$140,000.00"] for n in range(4)),
    *([f"B{n:02}", "Brake Reline", "2021-05-01", "$900"] for n in range(4, 10)),
]
FIGURES = {"norm_years": 9, "kr_cost": 100}


@pytest.fixture
def given(tmp_path):
    def write(files):
        for name, table in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(table if isinstance(table, bytes) else as_csv(table))
        return [tmp_path / name for name in files]

    return write


@pytest.fixture
def asked(given):
    def preview(files, answers=None):
        shown = Project.preview(given(files), answers=answers, trial=False)
        return {each.id: each for each in shown.questions if each.taken}

    return preview


@pytest.fixture
def start(given, tmp_path):
    def init(files, answers=None):
        Project.init(tmp_path / "fleet", given(files), answers=answers)
        return Project(tmp_path / "fleet")

    return init


def effects(question):
    return {each.value: (each.held, each.krs) for each in question.options}


def with_status(*words):
    padded = [*words, *["in service"] * (len(BUSES) - len(words))]
    return [[*HEADER, "status"], *([*row, word] for row, word in zip(BUSES, padded, strict=True))]


def settings_of(project):
    return tomllib.loads((project.folder / "krplan.toml").read_text("utf-8"))


def test_whole_known_spellings_raise_no_question(asked):
    register = [["Asset ID", "Type", "Year commissioned", "Report year", "Status"]]
    register += [[*row, 2024, "written off"] for row in BUSES]
    log = [["item_id", "year", "event"], ["B00", 2010, "overhaul"]]
    assert asked({"a.csv": register, "kr_log.csv": log}) == {}


def test_a_kind_of_work_comes_with_its_rows_its_money_and_what_each_answer_gives(asked):
    found = asked({"buses 2024.csv": [HEADER, *BUSES], "jobs.csv": JOBS})
    assert found["role:jobs.csv"].taken == "log"
    overhaul, brakes = found["event:Midlife Overhaul"], found["event:Brake Reline"]
    assert (overhaul.taken, overhaul.rows, overhaul.money) == ("kr", 4, 560_000)
    assert (brakes.taken, brakes.rows, brakes.money) == ("other", 6, 5400)
    assert "B04" in brakes.samples[0]
    assert (effects(brakes)["other"], effects(brakes)["kr"]) == ((12, 4), (12, 10))
    assert [each.krs_a_year for each in brakes.options[:2]] == [1.0, 0.4]


def test_the_evidence_for_a_kind_of_work_tells_unfinished_orders_apart(given):
    states = ["WO status", "Closed", "Closed", "Cancelled", "Closed", *["Cancelled"] * 6]
    log = [[*row, state] for row, state in zip(JOBS, states, strict=True)]
    shown = Project.preview(given({"a 2024.csv": [HEADER, *BUSES], "jobs.csv": log}), trial=False)
    found = {each.id: each for each in shown.questions}
    overhaul, brakes = found["event:Midlife Overhaul"], found["event:Brake Reline"]
    assert overhaul.evidence[:2] == [
        "3 rows, which cost 420,000 in all, or 140,000 a row.",
        "Not counted: 1 open or cancelled order, for 140,000.",
    ]
    assert (brakes.rows, brakes.unfinished_rows, brakes.unfinished_money) == (0, 6, 5400)
    assert "B04" in brakes.samples[0]


@pytest.mark.parametrize(
    ("settings", "currency"), [("", "EUR"), ('[prices]\ncurrency = "CHF"\n', "CHF")]
)
def test_a_cost_header_names_the_currency_unless_the_project_has(
    start, tmp_path, settings, currency
):
    (Project.init(tmp_path / "fleet").folder / "krplan.toml").write_text(settings, "utf-8")
    log = [[*JOBS[0][:3], "Total EUR"], *([*row[:3], 900] for row in JOBS[1:])]
    project = start({"a 2024.csv": [HEADER, *BUSES], "jobs.csv": log})
    assert project.settings.prices.currency == currency


def test_part_of_a_word_decides_nothing(asked):
    readings = {
        "Removed from service": "written_off",
        "Выведена из эксплуатации": "written_off",
        "Proposed": "on_order",
        "После капремонта": "in_service",
        **dict.fromkeys(["Außer Betrieb", "Hors service", "Not sold", "К списанию"], "unknown"),
        **dict.fromkeys(["Awaiting disposal", "Shop spare"], "unknown"),
    }
    found = asked({"a 2024.csv": with_status(*readings)})
    assert {word: found[f"status:{word}"].taken for word in readings} == readings
    assert effects(found["status:Not sold"])["in_service"][0] == 9
    assert effects(found["status:Not sold"])["written_off"][0] == 8
    works = ["Engine rebuild", "Minor overhaul", "Overhaul quote", "Капремонт насоса", "Major O/H"]
    log = [["item_id", "year", "event"], *(["B00", 2010 + n, w] for n, w in enumerate(works))]
    found = asked({"a 2024.csv": [HEADER, *BUSES], "kr_log.csv": log})
    assert [found[f"event:{each}"].taken for each in works] == [*["other"] * 4, "kr"]


def test_the_russian_kinds_of_repair_need_no_question(start):
    works = ["Капитальный", "текущий", "Средний ремонт", "капитальный", "средний"]
    log = [["item_id", "year", "Вид ремонта"], *([f"B0{n}", 2020, w] for n, w in enumerate(works))]
    project = start({"a 2024.csv": [HEADER, *BUSES], "kr_log.csv": log}, FIGURES)
    meanings = [known_meaning("event", each, project.settings) for each in works]
    assert meanings == ["kr", "other", "other", "kr", "other"]
    assert project.ingest().ok


def test_an_open_question_is_on_every_plan_until_it_is_answered_and_the_record_replays(start):
    project = start({"a 2024.csv": with_status("Laid up", "Laid up", "Hired")}, FIGURES)
    assert project.ingest().ok
    first = project.plan()
    warned = [each for each in first.plan.findings if each.rule == "question_open"]
    assert {each.value for each in warned} == {"year:a 2024.csv", "status:Laid up", "status:Hired"}
    assert len(first.plan.fleet.held) == 12
    (page,) = first.folder.glob("*.html")
    assert "The figures rest on 3 guesses" in page.read_text("utf-8")

    answers = {"status:Laid up": "written_off", "status:Hired": "skip", "year:a 2024.csv": 2023}
    answered = project.answer(answers)
    assert (answered.still_open, answered.trial.year, answered.trial.held) == ([], 2023, 9)
    assert "withdrawn" in answered.warnings[0]
    assert project.ingest().report_year == 2023
    second = project.plan()
    assert len(second.plan.fleet.held) == 9
    assert "question_open" not in {each.rule for each in second.plan.findings}
    (page,) = second.folder.glob("*.html")
    assert "The figures rest on" not in page.read_text("utf-8")
    assert project.verify().ok


def test_an_answer_can_be_changed_and_an_unfit_one_changes_nothing(start):
    project = start({"buses 2024.csv": [HEADER, *BUSES], "jobs.csv": JOBS})

    def files():
        own = (path for path in project.folder.rglob("*.*") if ".krplan" not in path.parts)
        return {path: path.read_bytes() for path in own}

    before = files()
    for unfit in ({"event:Brake Reline": "maybe"}, {"event:Brakes": "kr"}, {"norm_years": "0"}):
        with pytest.raises(UsageError):
            project.answer({"role:jobs.csv": "log"} | unfit, trial=False)
    assert files() == before
    project.answer({"event:Brake Reline": "kr"}, trial=False)
    assert settings_of(project)["events"] == {"kr": ["Brake Reline", "Midlife Overhaul"]}
    project.answer({"role:jobs.csv": "unused"}, trial=False)
    assert (project.settings.events, project.settings.columns) == ({}, {})
    assert (project.folder / "originals" / "jobs.csv").read_bytes() == as_csv(JOBS)
    project.answer({"role:jobs.csv": "log", "event:Brake Reline": "other"}, trial=False)
    assert (project.folder / "reference" / "kr_log.csv").read_bytes() == as_csv(JOBS)
    assert project.settings.events == {"kr": ["Midlife Overhaul"], "other": ["Brake Reline"]}


def test_settings_edited_by_hand_are_answers(start):
    project = start({"a 2024.csv": with_status("Laid up", "Running", "Auctioned")})
    path = project.folder / "krplan.toml"
    text = path.read_text("utf-8").replace('["Auctioned"]', '["Auctioned", "Laid up"]')
    text = text.replace('"status:Running" = "in_service"\n', "")
    path.write_text(text.replace("report_year = 2024", "report_year = 2022"), "utf-8")
    assert "status:Laid up" not in project.settings.open_questions
    answered = project.answer({"status:Auctioned": "written_off"})
    assert answered.still_open == ["norm_years", "kr_cost"]
    assert (answered.trial.year, answered.trial.held) == (2022, 10)


def test_the_terminal_asks_in_turn_and_a_script_answers_by_id(start, monkeypatch):
    project = start({"a 2024.csv": with_status("Laid up", "Idle")})
    listed = json.loads(krplan("questions", project.folder, "--json").out)
    assert [each["id"] for each in listed][:2] == ["year:a 2024.csv", "status:Laid up"]
    typed = iter(["", "wrecked", "4", "", "7,5", ""])
    monkeypatch.setattr("builtins.input", lambda _: next(typed))
    commands.ask(project)
    assert project.settings.statuses["written_off"] == ["Laid up"]
    assert project.settings.defaults.norm_years == 7.5
    assert krplan("answer", project.folder).status == 2
    done = krplan("answer", project.folder, "kr_cost=1 500", "--as-assumed")
    assert "11 items held and 1 written off" in done.out
    assert "No question is open" in done.out


@pytest.mark.parametrize(
    ("header", "cells", "taken"),
    [
        (
            ["Location no.", "Station name"],
            lambda n: [f"L{n % 3}", f"Mill {n} of ours"],
            "Station name",
        ),
        (["Site no.", "Unit no."], lambda n: [f"S{n // 3}", f"U{n % 3}"], "Site no. + Unit no."),
    ],
)
def test_a_column_that_repeats_much_is_not_the_id(given, header, cells, taken):
    rows = [[*cells(n), "Pump", 1990 + n] for n in range(12)]
    shown = Project.preview(given({"a 2024.csv": [[*header, *HEADER[1:]], *rows]}))
    assert shown.questions[0].taken == taken
    assert (shown.trial.errors, shown.trial.held) == ([], 12)


def test_repeated_and_missing_ids_are_settled_by_answers(given, asked):
    odd = [["B00", "Coach", 2000], ["B01", "Bus", 2015], ["", "Bus", 2003], ["B02", "Van", 2020]]
    odd.append(["TOTAL 2024 (all depots)", "16", ""])
    files = {"a 2024.csv": [HEADER, *BUSES, *odd]}
    found = asked(files)
    assert (found["repeated:a 2024.csv"].rows, found["unnumbered:a 2024.csv"].rows) == (2, 1)
    for repeated, unnumbered, held in (("first", "skip", 13), ("separate", "separate", 16)):
        answers = {"repeated:a 2024.csv": repeated, "unnumbered:a 2024.csv": unnumbered}
        trial = Project.preview(given(files), answers=answers).trial
        assert (trial.errors, trial.held) == ([], held)


def test_small_jobs_are_not_all_krs(asked):
    log = [["Asset ID", "StartDate", "PMType"]]
    log += [
        [f"B0{n % 3}", f"2020-{n // 3 + 1:02}-10", ["PM01", "PM02", ""][n % 3]] for n in range(30)
    ]
    found = asked({"a 2024.csv": [HEADER, *BUSES], "orders.csv": log})
    assert found["column.event:orders.csv"].taken == "PMType"
    assert effects(found["event:PM02"])["other"][1] == 0
    assert effects(found["unnamed_work:orders.csv"]) == {"skip": (12, 0), "kr": (12, 1)}


def test_the_year_is_that_of_finished_work_or_of_the_name(asked):
    log = [["Asset ID", "Date", "User status"]]
    log += [[f"B0{n}", f"{2019 + n}-05-01", "Completed" if n < 5 else "Created"] for n in range(7)]
    assert asked({"a.csv": [HEADER, *BUSES], "orders.csv": log})["year:a.csv"].taken == "2023"
    found = asked({"b 31.12.2018.csv": [HEADER, *BUSES, ["B99", "Bus", 2021]]})
    assert effects(found["year:b 31.12.2018.csv"])["2018"][0] == 12
    assert found["later:b 31.12.2018.csv"].rows == 1


def test_a_register_of_mid_year_with_events_in_that_year_starts_a_fiscal_year(asked):
    register = [["As of June 30 2011"], HEADER, *BUSES]
    assert asked({"a.csv": register})["year_end"].taken == "06-30"
    assert asked({"a.csv": register[:-1]})["year_end"].taken == "12-31"


def test_a_list_of_disposals_and_units_in_folders_pass_the_gate(given):
    sold = [HEADER, ["S1", "Bus", 1990], ["S2", "Bus", 1991]]
    trial = Project.preview(given({"fleet 2024.csv": [HEADER, *BUSES], "sold.csv": sold})).trial
    assert (trial.errors, trial.year, trial.held, trial.written_off) == ([], 2024, 12, 2)
    halves = {"north/a 2024.csv": [HEADER, *BUSES[:5]], "south/a 2024.csv": [HEADER, *BUSES[5:]]}
    assert Project.preview(given(halves)).trial.held == 12


def test_the_trial_says_what_ingest_says(given, tmp_path):
    rows = [[*row, "North", 2024] for row in BUSES]
    header = [*HEADER, "unit_id", "report_year"]
    files = given({"a.csv": [header, *rows], "b.xlsx": as_xlsx({"S": [header, *rows[3:]]})})
    trial = Project.preview(files, answers=FIGURES).trial
    assert {each.rule for each in trial.errors} == {"conflicting_reports"}
    Project.init(tmp_path / "fleet", files, answers=FIGURES)
    project = Project(tmp_path / "fleet")
    project.ingest()
    assert list(project.open_findings().findings) == list(trial.findings)


def test_every_type_is_listed_as_text_and_a_coarser_column_is_offered(start):
    names = ["NONE", "@SUM(1+1)", "Equipment", "", *(f"Model {n}" for n in range(36))]
    rows = [[f"V{n}", name, 2000, ["Car", "Van"][n % 2]] for n, name in enumerate(names * 2)]
    project = start({"a 2024.csv": [[*HEADER, "Body"], *rows]})
    types = project.folder / "reference" / "equipment_types.csv"
    listed = {line.partition(",")[0] for line in types.read_text("utf-8").splitlines()}
    assert {"NONE", "'@SUM(1+1)", "Equipment", "Unspecified"} <= listed
    question = project.questions()[0]
    assert question.options[1].value == "Body"
    assert project.answer(FIGURES).trial.held == 80
    project.answer({question.id: "Body"}, trial=False)
    assert project.inputs().reference.type_names == ["Car", "Van"]


def test_ages_sizes_lives_and_prices_are_found(start):
    register = [
        ["machineID", "model", "Age (yrs)", "Length, m", "Useful Life", "Replacement Value"]
    ]
    register += [[row[0], "Bus", n, 10 + n, 14, 300_000 + n] for n, row in enumerate(BUSES)]
    log = [[*JOBS[0], "Vendor"], *([*row, "Works"] for row in JOBS[1:])]
    project = start({"a 2024.csv": register, "jobs.csv": log}, {"norm_years": 9})
    settings, reference = project.settings, project.inputs().reference
    assert (settings.prices.size, settings.prices.currency) == ("Length, m", "USD")
    assert settings.columns["age_years"] == ["Age (yrs)"]
    (bus,) = reference.equipment_types.to_dict("records")
    assert (bus["service_life_years"], bus["replacement_cost"]) == (14, 30_000_500)
    assert set(reference.kr_log["contractor"]) == {"Works"}
    assert "kr_cost" not in [each.id for each in project.questions()]


def test_a_column_is_given_another_meaning_in_the_preview(given):
    files = given({"a 2024.csv": [["Aa", "Bb", "Cc", "Dd"], *([*r, r[2] + 9] for r in BUSES)]})
    (table,) = Project.preview(files, trial=False).found
    assert table.first_rows[0] == ["B00", "Bus", "2000", "2009"]
    answers = {table.meanings[3].id: "last_kr_year", table.meanings[1].id: "equipment_type"}
    (table,) = Project.preview(files, answers=answers, trial=False).found
    assert [each.taken for each in table.meanings] == [*HEADER, "last_kr_year"]


def test_a_file_of_the_same_name_is_a_correction_or_a_later_year(start, given):
    project = start({"a.csv": [HEADER, *BUSES]}, {"year:a.csv": 2020})
    files = given({"a.csv": [HEADER, *BUSES[1:]]})
    assert Project.preview(files, project.folder, trial=False).questions[0].id == "again:a.csv"
    Project.init(project.folder, files, answers={"again:a.csv": "replace"})
    assert (project.folder / "reports" / "a.csv").read_bytes() == files[0].read_bytes()
    assert project.settings.defaults.report_year == 2020
    files = given({"a.csv": [HEADER, *BUSES[2:]]})
    shown = Project.preview(files, project.folder, {"again:a.csv": "next"})
    assert (shown.trial.year, shown.trial.held) == (2021, 10)
    assert shown.questions[0].id == "year:2021/a.csv"
