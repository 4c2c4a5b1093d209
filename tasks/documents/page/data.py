"""What the page's script works on: the list of items, and the figures by unit and type."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from krplan.arrays import Ints
from schemas.table import records
from tasks.documents.page.html import NARROWING
from tasks.documents.page.items import item_columns
from tasks.documents.view import View
from tasks.grouping import grouped
from tasks.project.memory import release_memory
from tasks.texts.wording import printable

# The texts that the script fills in. It puts its values in place of #1, #2 and so on.
_TEXTS = {
    "any": ("items.any", ()),
    "total": ("total", ()),
    "count": ("items.count", ("first", "last", "all")),
    "none": ("items.none", ()),
    "filter": ("items.filter", ("choices",)),
    "unfiltered": ("items.unfiltered", ()),
    "fleet": ("narrowed.fleet", ()),
    "equipment_type": ("narrowed.all_units", ("name",)),
    "unit_id": ("narrowed.all_types", ("name",)),
    "tally": ("narrowed.tally", ("held", "need", "done", "unfunded")),
    "not_by_unit": ("narrowed.not_by_unit", ()),
}


def page_data(view: View) -> Iterator[str]:
    """JSON that is safe inside a script element, a column at a time."""
    release_memory()
    texts = {
        name: view.words(key, **{place: f"#{at}" for at, place in enumerate(places, 1)})
        for name, (key, places) in _TEXTS.items()
    }
    figures = {"years": list(view.years), "cells": _cells(view), "types": _types(view)}
    yield _json(figures | {"texts": texts})[:-1] + ',"columns":['
    for at, column in enumerate(item_columns(view)):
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


def _cells(view: View) -> dict[str, Any]:
    """The forecast and the proposed work by year, unit and type."""
    keys = ["year", *NARROWING]
    expected = view.chosen(view.plan.forecast.units).set_index(keys)[["count", "cost"]]
    funded = view.proposed_items.groupby(keys)["cost"].agg(done="size", spent="sum")
    cells = expected.join(funded, how="outer").fillna(0).reset_index()
    coded = {name: pd.factorize(cells[name]) for name in NARROWING}
    return {
        **{
            name: {"codes": codes.tolist(), "texts": [printable(each) for each in names]}
            for name, (codes, names) in coded.items()
        },
        "year": (cells["year"].astype(int) - view.years[0]).tolist(),
        "count": cells["count"].round(6).tolist(),
        "cost": (cells["cost"] / 100).tolist(),
        "done": cells["done"].astype(int).tolist(),
        # As text, since a browser's numbers have too few digits for exact money.
        "spent": cells["spent"].astype("int64").astype(str).tolist(),
    }


def _types(view: View) -> list[dict[str, Any]]:
    """What cannot be added up from the cells: a type's intervals and its own back-test."""
    words = view.words
    scores = records(view.chosen(view.plan.backtest.scores_by_type))
    errors = {row["equipment_type"]: row["error"] for row in scores}
    volumes = records(view.volumes[["equipment_type", "year", "low", "high"]])

    def tested(error: float | None) -> str:
        if error is None:
            return words("narrowed.untested")
        return words("narrowed.error", error=words.percent(error, 1))

    return [
        {
            "name": printable(name),
            "intervals": {
                row["year"]: f"{words.number(row['low'])}–{words.number(row['high'])}"
                for row in rows
                if row["high"] is not None
            },
            "tested": tested(errors.get(name)),
        }
        for name, rows in grouped(volumes, lambda row: row["equipment_type"]).items()
    ]
