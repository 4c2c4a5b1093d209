"""The page's list of items, as columns.

A column is its distinct `texts` in sorted order and, per item, a place among them: its `codes`.
That keeps the file small, and lets the browser search and sort whole numbers. The `choices` of a
column's filter each list the codes that they let through.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from schemas.table import records
from tasks.documents.view import View
from tasks.texts.wording import BLANK, printable

ItemColumn = dict[str, Any]

_ITEM = ["equipment_type", "item_id"]
_LISTED = [*_ITEM, "unit_id", "state", "status", "due_year", "basis", "probability", "raised_by"]


def item_columns(view: View) -> Iterator[ItemColumn]:
    words, items = view.words, _most_urgent_first(view)

    def coded(name: str, show: Callable[[Any], str] = printable) -> ItemColumn:
        return _coded(words(f"column.{name}"), items[name], show) | {"name": name}

    yield _with_filter(coded("unit_id")) | {"narrows": True, "natural": True}
    yield _with_filter(coded("equipment_type")) | {"narrows": True, "natural": True}
    yield coded("item_id") | {"natural": True}
    yield _states(view, items)
    # What waits already is due at once, as in the proposal.
    items["due_year"] = items["due_year"].mask(items["state"] == "backlog", view.years[0])
    yield _with_filter(coded("due_year", str)) | {"number": True}
    if items["basis"].notna().any():
        yield _with_filter(coded("basis", lambda basis: words(f"need_basis.{basis}")))
    if items["probability"].notna().any():
        items["probability"] = items["probability"].round(2)
        yield coded("probability", words.probability) | {"number": True}
    if items["raised_by"].notna().any():
        yield _with_filter(coded("raised_by", lambda name: printable(words.name("column", name))))
    proposal = view.plan.funding.proposal
    listed = items[_ITEM].assign(place=range(len(items)))
    proposal = proposal.set_axis(proposal[_ITEM].merge(listed, how="left")["place"])
    for name in sorted(view.variants, key=lambda name: name != view.main_variant):
        yield _variant(view, name, proposal[proposal["variant"] == name], len(items))


def _most_urgent_first(view: View) -> pd.DataFrame:
    items = view.plan.forecast.items
    keys = view.chosen(items[["strategy", "state", "due_year", "probability"]])
    keys = keys.assign(serving=keys["state"] != "backlog", calm=-keys["probability"])
    order = keys.sort_values(["serving", "due_year", "calm"], kind="stable").index
    return items[_LISTED].loc[order]


def _states(view: View, items: pd.DataFrame) -> ItemColumn:
    """An item that is in KR now says so. If it is due again in the period, it says that too."""
    words = view.words
    groups = items.assign(in_kr=items["status"] == "in_kr").groupby(["in_kr", "state"])
    labels = [
        [words("state.in_kr")] * bool(in_kr)
        + [words(f"state.{state}")] * (not in_kr or state != "later")
        for in_kr, state in groups.size().index
    ]
    return {
        "name": "state",
        "heading": words("column.state"),
        "texts": ["\n".join(each) for each in labels],
        "codes": groups.ngroup().to_numpy(),
        "choices": _choices(labels),
    }


def _variant(view: View, name: str, rows: pd.DataFrame, items: int) -> ItemColumn:
    """The year of an item's KR in a variant and, on a second line, why it is not on time."""
    words = view.words
    funded, unfunded = words("items.funded"), words("items.unfunded")
    keys = ["replaced", "year", "reason_key"]
    groups = rows.assign(replaced=rows["work"] == "replace").groupby(keys, dropna=False)
    texts, labels = [], []
    for each in records(groups.size().index.to_frame()):
        when, why = str(each["year"] or unfunded), view.notes(each["reason_key"])
        kinds = [funded] if each["year"] else []
        if each["replaced"]:
            when, kinds = words("items.replaced_in", year=when), [words("items.replaced")]
        texts.append(f"{when}\n{why}".strip())
        labels.append([*kinds, when, *[f"{when}: {why}"] * bool(why and not each["replaced"])])
    codes = groups.ngroup()[rows.index.notna()].reindex(range(items), fill_value=len(texts))
    heading, is_main = printable(view.variant_name(name)), name == view.main_variant
    return {
        "name": f"variant.{name}",
        "heading": words("items.main", variant=heading) if is_main else heading,
        "texts": [*texts, BLANK],
        "codes": codes.to_numpy(),
        "choices": _choices([*labels, [words("items.not_in_need")]]),
        "main": {"funded": funded, "unfunded": unfunded} if is_main else None,
    }


def _coded(heading: str, values: pd.Series, show: Callable[[Any], str]) -> ItemColumn:
    codes, distinct = pd.factorize(values, sort=True)
    texts = [show(value) for value in distinct.tolist()]
    if (codes < 0).any():
        codes = np.where(codes < 0, len(texts), codes)
        texts.append(BLANK)
    return {"heading": heading, "texts": texts, "codes": codes}


def _with_filter(column: ItemColumn) -> ItemColumn:
    return column | {"choices": _choices([[text] for text in column["texts"]])}


def _choices(labels: list[list[str]]) -> list[tuple[str, list[int]]]:
    """`labels` gives, for each code, the choices that let it through."""
    codes: dict[str, list[int]] = {}
    for code, own in enumerate(labels):
        for label in own:
            codes.setdefault(label, []).append(code)
    return list(codes.items())
