"""What the page's script works on: the list of items, and the figures by unit and type.

A column of the list is its distinct texts in sorted order and, per item, a place among them. That
keeps the file small, and lets the browser search and sort whole numbers instead of text.
"""

import json
from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from krplan.arrays import Ints
from schemas.table import records
from tasks.documents.view import View
from tasks.project.memory import release_memory
from tasks.texts.wording import BLANK, printable

_ITEM = ["equipment_type", "item_id"]
_NARROWING = ["unit_id", "equipment_type"]
_LISTED = [*_NARROWING, "item_id", "state", "due_year", "basis", "probability", "raised_by"]


def page_data(view: View) -> Iterator[str]:
    """JSON that is safe inside a script element, a column at a time."""
    release_memory()
    yield f'{{"years":{_json(list(view.years))},"cells":{_json(_cells(view))},"columns":['
    for at, column in enumerate(_columns(view)):
        release_memory()
        codes = _json_of_whole_numbers(column.pop("codes"))
        yield f'{"," * bool(at)}{_json(column)[:-1]},"codes":{codes}}}'
    yield "]}"


def _json(data: object) -> str:
    return json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")


def _json_of_whole_numbers(numbers: Ints) -> str:
    """Ten times as quick as through a list."""
    texts = pa.ListArray.from_arrays([0, len(numbers)], pa.array(numbers).cast(pa.string()))
    return f"[{pc.binary_join(texts, ',')[0]}]"


def _cells(view: View) -> dict[str, list[Any]]:
    """The forecast and the proposed work by year, unit and type, named by the list's codes."""
    keys = ["year", *_NARROWING]
    expected = view.chosen(view.plan.forecast.units).set_index(keys)[["count", "cost"]]
    proposal = view.plan.funding.proposal
    funded = proposal[proposal["variant"] == view.main_variant].groupby(keys)["cost"]
    cells = expected.join(funded.agg(done="size", spent="sum"), how="outer").fillna(0).reset_index()
    items = view.plan.fleet.held
    return {
        **{
            name: pd.Index(items[name].unique()).sort_values().get_indexer(cells[name]).tolist()
            for name in _NARROWING
        },
        "year": (cells["year"].astype(int) - view.years[0]).tolist(),
        "count": cells["count"].round(4).tolist(),
        "cost": (cells["cost"] // 100).astype(int).tolist(),
        "done": cells["done"].astype(int).tolist(),
        # As text, since a browser's numbers have too few digits for exact money.
        "spent": cells["spent"].astype("int64").astype(str).tolist(),
    }


def _columns(view: View) -> Iterator[dict[str, Any]]:
    words = view.words
    items = _most_urgent_first(view)

    def of(name: str, show: Callable[[Any], str] = printable, **options: object) -> dict[str, Any]:
        return _coded(words(f"column.{name}"), items[name], show) | options

    yield from (of(name, narrows=name) for name in _NARROWING)
    yield of("item_id")
    yield of("state", lambda state: words(f"state.{state}"), filter=True)
    yield of("due_year", str, filter=True, number=True)
    if items["basis"].notna().any():
        yield of("basis", lambda basis: words(f"need_basis.{basis}"), filter=True)
    if items["probability"].notna().any():
        rounded = items["probability"].round(2)
        yield _coded(words("column.probability"), rounded, words.probability) | {"number": True}
    if items["raised_by"].notna().any():
        yield of("raised_by", lambda name: printable(words.name("column", name)), filter=True)
    proposal = view.plan.funding.proposal
    listed = items[_ITEM].assign(place=range(len(items)))
    places = proposal[_ITEM].merge(listed, how="left")["place"]
    for variant, rows in proposal.set_axis(places).groupby("variant", sort=False):
        codes, texts = _outcomes(view, rows)
        by_item = codes.reindex(range(len(items)), fill_value=len(texts)).to_numpy()
        heading = printable(view.variant_name(variant))
        yield {"heading": heading, "texts": [*texts, BLANK], "codes": by_item, "filter": True}


def _most_urgent_first(view: View) -> pd.DataFrame:
    items = view.plan.forecast.items
    keys = view.chosen(items[["strategy", "state", "due_year", "probability"]])
    keys = keys.assign(serving=keys["state"] != "backlog", calm=-keys["probability"])
    order = keys.sort_values(["serving", "due_year", "calm"], kind="stable").index
    return items[_LISTED].loc[order]


def _outcomes(view: View, rows: pd.DataFrame) -> tuple[pd.Series, list[str]]:
    """The year of an item's KR in a variant and, on a second line, why it is not on time."""
    groups = rows.groupby(["year", "reason_key"], dropna=False)
    texts = [
        f"{each['year'] or view.words('items.unfunded')}\n{view.notes(each['reason_key'])}".strip()
        for each in records(groups.size().index.to_frame())
    ]
    return groups.ngroup()[rows.index.notna()], texts


def _coded(heading: str, values: pd.Series, show: Callable[[Any], str]) -> dict[str, Any]:
    codes, distinct = pd.factorize(values, sort=True)
    texts = [show(value) for value in distinct.tolist()]
    if (codes < 0).any():
        codes[codes < 0] = len(texts)
        texts.append(BLANK)
    return {"heading": heading, "texts": texts, "codes": codes}
