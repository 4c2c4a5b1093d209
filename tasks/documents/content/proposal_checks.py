"""What a reader of the proposal will ask: about decisions, platoons, money and what is left."""

import pandas as pd

from schemas.funding import FULFILLED
from tasks.documents.content.tabulate import tabulate
from tasks.documents.view import View
from tasks.texts.blocks import Block, Grid, Paragraph

_ROWS_LISTED = 60
_PLATOONS_LISTED = 25


def has_decisions(view: View) -> bool:
    return len(view.plan.funding.decision_outcomes) > 0


def has_platoons(view: View) -> bool:
    return view.has_need and view.plan.fleet.held["platoon"].notna().any()


def decisions(view: View) -> list[Block]:
    funding, words = view.plan.funding, view.words
    if funding.decision_outcomes.empty:
        return [Paragraph(words("decisions.none"))]
    outcomes = funding.decision_outcomes
    unmet = ~outcomes["outcome"].isin(FULFILLED)
    variants = funding.variants
    prices = variants.assign(
        unmet=variants["variant"].map(unmet.groupby(outcomes["variant"]).sum()),
        extra_cost=variants["cost"] - variants["free_cost"],
        extra_done=variants["done"] - variants["free_done"],
        extra_wait=variants["weighted_wait"] - variants["free_weighted_wait"],
    )
    # Every unmet decision is named, and the others once.
    shown = outcomes[unmet | (outcomes["variant"] == view.main_variant)]
    shown = shown.loc[(~unmet[shown.index]).sort_values(kind="stable").index]
    return [
        Paragraph(words("decisions.lead")),
        tabulate(view, "decision_prices", prices, "variant unmet extra_cost extra_done extra_wait"),
        decision_outcomes(view, shown).head(_ROWS_LISTED, words),
    ]


def decision_outcomes(view: View, rows: pd.DataFrame) -> Grid:
    rows = rows.rename(columns={"year": "start_year", "reason": "decision_reason"})
    names = (
        "variant equipment_type item_id action decided_year outcome start_year free_year "
        "decision_reason"
    )
    return tabulate(view, "decision_outcomes", rows, names, keys=3)


def platoons(view: View) -> list[Block]:
    words, rows = view.words, view.plan.funding.crowded_platoons
    own = rows[rows["variant"] == view.main_variant]
    variant = view.variant_name(view.main_variant)
    if own.empty:
        return [Paragraph(words("platoons.none", variant=variant))]
    count = len(own.drop_duplicates(["unit_id", "platoon"]))
    lead = [words("platoons.crowded", variant=variant, count=words.number(count))]
    if years := view.plan.fleet.settings.plan.early_start_years:
        lead.append(words("platoons.early", years=years))
    worst_first = own.sort_values("awaiting", ascending=False, kind="stable")
    table = crowded_platoons(view, worst_first, "").head(_PLATOONS_LISTED, words)
    return [Paragraph(" ".join(lead)), table]


def crowded_platoons(view: View, rows: pd.DataFrame, first: str = "variant") -> Grid:
    names = f"{first} unit_id platoon equipment_type year in_kr awaiting"
    return tabulate(view, "crowded_platoons", rows, names, keys=4 if first else 3)


def sufficient_money(view: View) -> list[Grid]:
    rows = view.plan.funding.sufficient_money
    if rows.empty:
        return []
    levels = rows["probability"].map(lambda level: f"money_{level * 100:.0f}")
    wide = rows.assign(level=levels).pivot(index="year", columns="level", values="money")
    names, note = " ".join(["year", *wide]), view.words("table.sufficient_money_note")
    return [tabulate(view, "sufficient_money", wide.reset_index(), names, note=note)]
