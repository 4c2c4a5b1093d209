"""Every file shows the plan's own figures, to the kopeck."""

import re

import pytest

from tasks.texts import text
from tests.tasks.documents.plans import full_plan
from tests.tasks.documents.readers import cents, sheets, texts, titled

pytestmark = pytest.mark.parametrize("language", ["en", "ru"])


def say(key, language):
    return text(f"doc.{key}", language, currency=text("doc.currency.RUB", language))


def under_risk(frame):
    return frame[frame["strategy"] == "risk"]


def table_on_sheet(sheet, title):
    start = next(at for at, row in enumerate(sheet) if row[0] == title) + 1
    end = next((at for at in range(start, len(sheet)) if sheet[at][1] == ""), len(sheet))
    return sheet[start:end]


def costs_in(rows, language):
    at = rows[0].index(say("column.cost", language))
    return [cents(row[at]) for row in rows[1:]]


def everywhere(folder, key, language):
    title = say(f"table.{key}", language)
    yield table_on_sheet(sheets(folder / "plan.xlsx")[say("sheet.summary", language)], title)
    for name in ("note.docx", "report.html"):
        (rows,) = titled(folder / name, title)
        yield rows


def test_cost_by_year(written, language):
    yearly = under_risk(full_plan().forecast.units).groupby("year")["cost"].sum().tolist()
    assert any(cost % 100 for cost in yearly)
    for rows in everywhere(written(full_plan, language), "years", language):
        assert costs_in(rows, language) == [*yearly, sum(yearly)]


def test_cost_of_each_variant(written, language):
    costs = full_plan().funding.proposal.groupby("variant")["cost"].sum()
    for rows in everywhere(written(full_plan, language), "variants", language):
        assert costs_in(rows, language) == costs[["required", "programme", "minimum"]].tolist()


@pytest.mark.parametrize(("key", "by"), [("costs", "equipment_type"), ("unit_costs", "unit_id")])
def test_cost_by_type_and_unit(written, language, key, by):
    folder = written(full_plan, language)
    wide = under_risk(full_plan().forecast.units).pivot_table("cost", by, "year", "sum", 0)
    wide.loc[say("total", language)] = wide.sum()
    expected = {name: [*row, sum(row)] for name, *row in wide.itertuples()}
    shown = [sheets(folder / "plan.xlsx")[say(f"sheet.{key}", language)][2:]]
    for name in ("note.docx", "report.html"):
        shown += titled(folder / name, say(f"table.{key}", language))
    assert len(shown) == 3
    for rows in shown:
        assert {row[0]: list(map(cents, row[1:5])) for row in rows[1:] if row[0]} == expected


def test_the_item_lists_are_the_proposal(written, language):
    book = sheets(written(full_plan, language) / "plan.xlsx")
    for variant, rows in full_plan().funding.proposal.groupby("variant"):
        name = text("doc.sheet.items", language, variant=text(f"variant.{variant}", language))
        *listed, gap, total = book[name][4:]
        columns = ["unit_id", "equipment_type", "item_id", "due_year", "year", "contractor", "cost"]
        assert [
            [*row[:5], row[6], "" if row[7] == "" else cents(row[7])] for row in listed
        ] == rows[columns].astype(object).fillna("").to_numpy().tolist()
        assert [bool(row[8]) for row in listed] == rows["reason"].notna().tolist()
        assert not any(gap)
        assert cents(total[7]) == rows["cost"].sum()


def test_the_cards_add_up_to_the_plan(written, language):
    plan, cards = full_plan(), written(full_plan, language) / "cards.docx"
    proposal = plan.funding.proposal

    def summed(key):
        found = titled(cards, say(f"table.{key}", language))
        return sum(costs_in(rows, language)[-1] for rows in found)

    assert summed("card_forecast") == under_risk(plan.forecast.units)["cost"].sum()
    assert summed("card_schedule") == proposal["cost"][proposal["variant"] == "programme"].sum()
    # The crane has a card for KR and another for KR with modernisation.
    assert len(titled(cards, say("table.card_forecast", language))) == 4


@pytest.mark.parametrize("name", ["plan.xlsx", "note.docx", "report.html"])
def test_words_give_the_proposal_exactly_and_round_the_forecast(written, language, name):
    prose = " ".join(texts(written(full_plan, language) / name))
    exact = list(map(cents, re.findall(r"(\d[\d,\xa0]+[.,]\d\d)\xa0(?:RUB|руб)", prose)))
    forecast = under_risk(full_plan().forecast.units)["cost"].sum()
    assert exact[0] == full_plan().funding.proposal.query("variant == 'programme'")["cost"].sum()
    assert forecast not in exact
    assert re.search(f"{forecast / 1e8:.0f}\xa0(million|млн)", prose)
