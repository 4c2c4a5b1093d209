"""The data of the page's item list.

Each column is its distinct texts in sorted order and, per item, a place among them. That keeps the
file small, and lets the browser search and sort whole numbers instead of text.
"""

import json
from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from tasks.documents.view import View
from tasks.documents.wording import BLANK, printable

_ITEM = ["equipment_type", "item_id"]


def items_json(view: View) -> str:
    """JSON that is safe inside a script element."""
    data = json.dumps(list(_columns(view)), ensure_ascii=False, separators=(",", ":"))
    return data.replace("<", "\\u003c")


def _columns(view: View) -> Iterator[dict[str, Any]]:
    words = view.words
    items = _most_urgent_first(view.chosen(view.plan.forecast.items))

    def of(name: str, show: Callable[[Any], str] = printable, **options: bool) -> dict[str, Any]:
        return _coded(words(f"column.{name}"), items[name], show) | options

    yield of("unit_id", filter=True)
    yield of("equipment_type", filter=True)
    yield of("item_id")
    yield of("state", lambda state: words(f"state.{state}"), filter=True)
    yield of("due_year", str, filter=True, number=True)
    if items["probability"].notna().any():
        rounded = items["probability"].round(2)
        yield _coded(words("column.probability"), rounded, words.probability) | {"number": True}
    for variant, rows in view.plan.funding.proposal.groupby("variant", sort=False):
        outcomes = rows[_ITEM].assign(outcome=_outcomes(view, rows))
        outcome = items[_ITEM].merge(outcomes, how="left", on=_ITEM)["outcome"]
        yield _coded(printable(view.variant_name(variant)), outcome, str) | {"filter": True}


def _most_urgent_first(items: pd.DataFrame) -> pd.DataFrame:
    keys = items.assign(serving=items["state"] != "backlog", calm=-items["probability"])
    return keys.sort_values(["serving", "due_year", "calm"], kind="stable")


def _outcomes(view: View, rows: pd.DataFrame) -> pd.Series:
    """The year of an item's KR in a variant and, on a second line, why it is not on time."""
    reasons = {key: f"\n{view.notes(key)}" for key in rows["reason_key"].dropna().unique()}
    years = rows["year"].astype("str").fillna(view.words("items.unfunded"))
    return years + rows["reason_key"].map(reasons).astype("str").fillna("")


def _coded(heading: str, values: pd.Series, show: Callable[[Any], str]) -> dict[str, Any]:
    codes, distinct = pd.factorize(values, sort=True)
    texts = [show(value) for value in distinct.tolist()]
    if (codes < 0).any():
        codes[codes < 0] = len(texts)
        texts.append(BLANK)
    return {"heading": heading, "texts": texts, "codes": codes.tolist()}
