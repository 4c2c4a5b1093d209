"""Who bears a shortage of money, and how busy the contractors are."""

import pandas as pd

from tasks.documents.content.tabulate import sums, tabulate
from tasks.documents.view import View
from tasks.texts.blocks import Block, Grid

_TYPES_LISTED = 15
# The unfunded are called dear if their share of the money is so many times that of the items.
_DEARER = 1.25


def in_brief(view: View) -> list[str]:
    """A count of items hides it when those left out are the dear ones."""
    words, variant = view.words, view.proposed
    if not variant["unfunded_worth"]:
        return []
    items, money = (
        variant["unfunded"] / variant["need"],
        variant["unfunded_worth"] / variant["need_worth"],
    )
    if money < _DEARER * items:
        return []
    return [words("pricing.dear_left_out", items=words.percent(items), money=words.percent(money))]


def tables(view: View) -> list[Block]:
    return [
        _by_type(view).head(_TYPES_LISTED, view.words),
        _contractors(view).head(_TYPES_LISTED, view.words),
    ]


def _by_type(view: View) -> Grid:
    items = view.proposed_items.dropna(subset="price").query("work != 'replace'")
    unfunded = items["year"].isna()
    columns = {"need": 1, "unfunded": unfunded, "unfunded_worth": items["price"] * unfunded}
    rows = items.assign(**columns).groupby("equipment_type")[[*columns, "price"]].sum()
    total = sums(rows, "need unfunded unfunded_worth price")
    total["unfunded_share"] = total.get("unfunded_worth", 0) / (total.get("price") or 1)
    rows = rows.assign(unfunded_share=rows["unfunded_worth"] / rows["price"].clip(lower=1))
    rows = rows[rows["unfunded"] > 0].sort_values("unfunded_worth", ascending=False, kind="stable")
    advice = in_brief(view) and view.plan.fleet.settings.plan.objective == "items"
    note = " ".join(
        [
            view.words("table.left_out_note"),
            *in_brief(view),
            *([view.words("pricing.try_worth")] if advice else []),
        ]
    )
    names = "equipment_type need unfunded unfunded_worth unfunded_share"
    table = tabulate(view, "left_out", rows.reset_index(), names, total=total, note=note)
    return view.of_variant(table, view.main_variant)


def _contractors(view: View) -> Grid:
    """Those that work on several types, whose rows by type can add up to more than they can do."""
    offers, items = view.plan.forecast.offers, view.proposed_items
    several = offers.groupby("contractor").agg(
        types=("equipment_type", "size"), shared_capacity=("shared_capacity", "max")
    )
    busiest = items.groupby(["contractor", "year"]).size().groupby("contractor").max()
    rows = pd.concat(
        [several[several["types"] > 1], busiest.rename("busiest_year")], axis=1, join="inner"
    )
    rows = rows.rename_axis("contractor").reset_index().rename(columns={"types": "types_taken"})
    note = view.words("table.contractor_load_note") if rows["shared_capacity"].isna().any() else ""
    table = tabulate(
        view,
        "contractor_load",
        rows,
        "contractor types_taken busiest_year shared_capacity",
        note=note,
    )
    return view.of_variant(table, view.main_variant)
