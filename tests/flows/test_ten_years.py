"""Ten years of a simulated fleet, each plan approved and carried out."""

import pandas as pd
import pytest

from benchmarks.living_fleet import LivingFleet
from schemas.vocabulary import STRATEGIES
from tests.projects import IN_FULL

# All of it takes three minutes. The short form has one strategy, and replays only its last plan.
YEARS = 10 if IN_FULL else 5


def table(folder, name, **equal_to):
    rows = pd.read_csv(folder / f"{name}.csv", dtype={"item_id": str})
    return rows[(rows[list(equal_to)] == pd.Series(equal_to)).all(axis=1)]


@pytest.mark.parametrize("strategy", STRATEGIES if IN_FULL else ["condition"])
def test_no_item_leaves_the_need_unseen(office, without_documents, monkeypatch, strategy):
    monkeypatch.setattr("tasks.audit.approve.write_recorded_files", lambda *_: None)
    monkeypatch.setattr("tasks.audit.approve.require_unaltered", lambda *_: None)
    fleet, need, fates, places = LivingFleet(48, seed=1), None, set(), []
    for year in range(fleet.year, fleet.year + YEARS):
        money = "".join(f"{year + ahead} = 40_000\n" for ahead in (1, 2, 3))
        plan = f'[plan]\nstrategy = "{strategy}"\nsimulations = 200\n'
        office.write("krplan.toml", f"{plan}[budgets.programme]\n{money}")
        report = fleet.report().set_index("item_id")
        report.to_csv(office.folder / f"reports/{year}.csv")
        office.succeed("ingest")
        office.succeed("plan")
        out = office.last_output
        office.succeed("approve")
        before, need = need, table(out, "proposal", variant="programme").set_index("item_id")

        if before is not None:
            written_off = report["status"][before.index] == "written_off"
            done = (report["last_kr_year"][before.index] == year).fillna(False) & ~written_off
            still_open = before[~done & ~written_off]
            gone = still_open.index.difference(need.index)
            assert strategy == "risk" or gone.empty
            changes = table(out, "changes").dropna(subset="was_due_year").set_index("item_id")
            assert sorted(changes.index) == sorted(before.index)
            for reason, ids in {
                "change.done": before.index[done],
                "change.written_off": before.index[written_off],
                "change.less_likely": gone,
            }.items():
                assert set(changes.index[changes["reason_key"] == reason]) == set(ids)
            fates |= set(changes["change"])

            years = table(out, "change_years").set_index("year")
            assert years.loc[:, "was_cost":"added"].sum(axis=1).tolist() == pytest.approx(
                table(out, "variant_years", variant="programme")["cost"].tolist()
            )
            named = still_open[still_open["due_year"] > year]["due_year"]
            named = named[report["status"][named.index] == "in_service"]
            places += (need["due_year"].reindex(named.index) == named).tolist()
        fleet.live_a_year(need.index[need["year"] == year + 1])

    assert fates == {"kept", "moved", "done", "dropped"}
    assert sum(places) >= 0.75 * len(places) > 0
    replayed = () if IN_FULL else ("--run", 3 * YEARS - 1)
    assert office.succeed("verify", *replayed).out.startswith(f"Verified: {3 * YEARS} runs checked")
