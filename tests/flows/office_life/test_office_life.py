"""An office's years, step by step in a seeded random order, with what must hold after each."""

import os
from collections import Counter

import pandas as pd
import pytest

from schemas.vocabulary import STRATEGIES
from tests.flows.office_life.life import Life
from tests.flows.office_life.world import KINDS
from tests.projects import IN_FULL, read_csv

# The simulations draw type by type and item by item, so their noise follows the order of the names.
SIMULATED_COLUMNS = "low$|high$|chance_suffices|coverage|interval_score"
SIMULATED_TABLES = {"sufficient_money"}
# Sentences hold names, and an office that renames has more runs.
OWN_COLUMNS = "^note$|^note_subjects$|run_no$"
ABOUT_NAMES = {"name_reused", "item_replaced"}
SEEDS = [int(seed) for seed in os.environ.get("KRPLAN_TEST_SEEDS", "1").split()]


def named_alike(life, desk, file):
    """A table with each type and item as the world knows it, in an order that no name decides."""
    rows = pd.read_csv(desk.office.last_output / file, dtype={"item_id": str})
    rows = rows.drop(columns=rows.filter(regex=f"{SIMULATED_COLUMNS}|{OWN_COLUMNS}").columns)
    if "item_id" in rows:
        known, names = life.by_name(desk), rows[["equipment_type", "item_id"]].to_numpy()
        rows["item_id"] = [known[kind, item_id].number for kind, item_id in names]
    kinds = {desk.names.present(kind): kind for kind in KINDS}
    for column in {"equipment_type", "replaced_by"} & set(rows):
        rows[column] = rows[column].map(lambda name: kinds[name], na_action="ignore")
    keys = list(rows.select_dtypes(exclude="float"))
    return rows.sort_values([*keys, *rows.columns.difference(keys)], ignore_index=True)


def no_figure_depends_on_a_name(life):
    for file in sorted(life.plain.office.last_output.glob("*.csv")):
        if file.stem not in {"findings", *SIMULATED_TABLES}:
            tables = (named_alike(life, desk, file.name) for desk in life.desks)
            pd.testing.assert_frame_equal(*tables, obj=file.name, rtol=1e-4, atol=1e-4)
    # A move is measured from the last plan with other inputs, and a rename is one.
    aside = (
        ABOUT_NAMES if life.plain.has_news else {*ABOUT_NAMES, "parameter_moved", "volume_moved"}
    )
    plain, renamed = (
        Counter(row["rule"] for row in findings(desk) if row["rule"] not in aside)
        for desk in life.desks
    )
    assert plain == renamed


def findings(desk):
    return read_csv(desk.office.last_output / "findings.csv")


def the_earlier_need_is_accounted_for(life):
    year, desk = life.world.year, life.renamed
    followed, need = life.handed_in(year - 1), life.latest[year].need
    if followed and life.strategy != "risk":
        assert life.still_open(followed) - life.excluded <= set(need)
    assert not life.excluded & set(need)
    compared = life.approved.get(year) or followed
    if compared is None:
        return
    known = life.by_name(desk)
    told = {
        known[row["equipment_type"], row["item_id"]]: row["reason_key"]
        if row["change"] in ("done", "dropped")
        else "stays"
        for row in read_csv(desk.office.last_output / "changes.csv")
        if row["was_due_year"]
    }
    assert set(told) == set(compared.need)
    missing = [row["value"] for row in findings(desk) if row["rule"] == "planned_item_missing"]
    for machine, reason in told.items():
        assert reason in fates(life, compared, machine), machine
        assert reason != "change.not_reported" or machine.unit in missing


def fates(life, compared, machine):
    """What the changes may say of it, by what really happened."""
    if machine.unit == life.late:
        return {"change.not_reported"}
    if machine.gone_in:
        return {"change.written_off"}
    if len(machine.krs) > compared.krs[machine]:
        return {"change.done"} if machine.krs[-1] > compared.year else {"change.corrected", "stays"}
    if machine in life.excluded:
        return {"change.excluded"}
    return {"stays", "change.less_likely"} if life.strategy == "risk" else {"stays"}


def the_new_runs_verify(life):
    desk = life.renamed
    [(last,)] = desk.office.sql("SELECT max(run_no) FROM runs")
    for run_no in range(desk.verified + 1, last + 1):
        desk.office.succeed("verify", "--run", run_no)
    desk.verified = last


def check(life):
    no_figure_depends_on_a_name(life)
    the_earlier_need_is_accounted_for(life)


@pytest.fixture(autouse=True)
def quickly(without_documents, monkeypatch):
    monkeypatch.setattr("tasks.audit.approve.write_recorded_files", lambda *_: None)
    # An approval's folder would be the last, and hide the plan's.
    monkeypatch.setattr("tests.projects.Office.last_output", property(last_plan))


def last_plan(office):
    return max(file.parent for file in office.folder.glob("out/*/proposal.csv"))


def test_two_years_of_chosen_steps(tmp_path):
    life = Life(tmp_path, 1, "risk", check)
    for step in ("rename_wrongly", "respell", "approve", "swap_ids", "swap_types", "next_year"):
        getattr(life, step)()
    life.strategy = "norm"
    life.rename_type()
    life.back_up_and_restore()
    life.plan()
    [(last,)] = life.renamed.office.sql("SELECT max(run_no) FROM runs")
    life.renamed.office.succeed("verify", "--run", last)


@pytest.mark.skipif(not IN_FULL, reason="takes minutes; set KRPLAN_TEST_LONG=1")
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_five_years_of_any_steps(tmp_path, strategy, seed):
    life = Life(tmp_path, f"{strategy} {seed}", strategy, check)
    steps = life.random.sample([*Life.STEPS, "decide", "swap_ids"], len(Life.STEPS) + 2)
    # These undo other steps, so they come once more at the end.
    for number, step in enumerate([*steps, "correct_rename", "lift_decision"], start=1):
        for each in [step] if number % 4 else [step, "next_year"]:
            print(life.world.year, each, flush=True)
            getattr(life, each)()
            life.plan()
            the_new_runs_verify(life)
