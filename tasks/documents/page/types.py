"""Each type's own part of the page: its fit, the (b1, b2) plane and its Markov chain."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from math import nan
from typing import Any

import numpy as np
import pandas as pd

from krplan.laws import laws
from tasks.documents.axes import GREY, INK, ORANGE, colour
from tasks.documents.blocks import Block, Facts, Figure, Paragraph, Series
from tasks.documents.figures import STRATEGY_COLOURS
from tasks.documents.view import ORDER, View, records
from tasks.documents.wording import NO_BREAK

Row = dict[str, Any]

_CURVE_POINTS = 16
# The views of the (b1, b2) plane, as the upper ends of its axes. The first shows all the points.
_PLANES = ((5, 6), (10, 12), (25, 30), (100, 120))


@dataclass(frozen=True)
class TypeAccount:
    name: str
    gist: str
    blocks: Sequence[Block]


def type_accounts(view: View) -> Iterator[TypeAccount]:
    words, forecast = view.words, view.plan.forecast
    fits, curves, chains = map(_by_type, (forecast.parameters, forecast.curves, forecast.chains))
    for total in records(
        view.volumes.groupby("equipment_type", as_index=False)[["count", "cost"]].sum()
    ):
        name = total["equipment_type"]
        fit = {row["strategy"]: row for row in fits[name]}
        notes = [
            Paragraph(f"{view.strategy_name(strategy)}. {view.notes(row['note_keys'])}", "aside")
            for strategy, row in fit.items()
            if row["note_keys"]
        ]
        charts = (
            _survival(view, curves[name]),
            _plane(view, fit.get("condition")),
            _chain(view, chains[name]),
        )
        gist = words(
            "type.gist", count=words.number(total["count"], 1), cost=words.amount(total["cost"])
        )
        facts = Facts(list(_facts(view, fit)))
        yield TypeAccount(name, gist, [facts, *notes, *(chart for chart in charts if chart)])


def plane_key(view: View) -> str:
    """The names behind the numbers on the plane."""
    names = (
        f"{at}{NO_BREAK}— {view.words.name('law', each.name)}" for at, each in enumerate(laws(), 1)
    )
    return view.words("type.plane_key", names="; ".join(names))


def _by_type(frame: pd.DataFrame) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in records(frame):
        groups[row["equipment_type"]].append(row)
    return groups


def _facts(view: View, fit: dict[str, Row]) -> Iterator[tuple[str, str]]:
    words = view.words

    def estimate(row: Row, name: str) -> str:
        value, low, high = (row[f"{name}{end}"] for end in ("", "_low", "_high"))
        interval = "" if high is None else f" ({words.real(low, 3)}–{words.real(high, 3)})"
        return words.real(value, 3) + interval

    for strategy in ORDER:
        if (row := fit.get(strategy)) and row["scale"] is not None:
            fitted = words(
                "type.weibull",
                scale=estimate(row, "scale"),
                shape=estimate(row, "shape"),
                events=words.number(row["events"]),
            )
            yield view.strategy_name(strategy), fitted
    if row := fit.get("norm"):
        yield words("column.norm_years"), words.real(row["norm_years"])
    if (row := fit.get("risk")) and row["aic_weibull"] is not None:
        scores = (row[f"aic_{name}"] for name in ("weibull", "lognormal", "gamma"))
        yield words("type.aic"), " / ".join(words.cell(score, "count") for score in scores)
    if (row := fit.get("condition")) and row["nearest_law"]:
        yield words("column.nearest_law"), words.name("law", row["nearest_law"])
        if row["chi2_p"] is not None:
            yield words("column.chi2_p"), words.number(row["chi2_p"], 3)


def _survival(view: View, curves: list[Row]) -> Figure | None:
    series = []
    for strategy in ORDER:
        for part in ("observed", "fitted"):
            rows = [row for row in curves if row["strategy"] == strategy and row[part] is not None]
            if rows:
                series.append(
                    Series(
                        view.words(f"type.{strategy}_{part}"),
                        [row["age"] for row in rows],
                        [row[part] for row in rows],
                        STRATEGY_COLOURS[strategy],
                        "step" if part == "observed" else "dashes",
                    )
                )
    if not series:
        return None
    labels = (view.words(f"type.{key}") for key in ("survival", "age", "surviving"))
    title, x_label, y_label = labels
    return Figure(title, x_label, y_label, series, y_range=(0, 1))


def _plane(view: View, fit: Row | None) -> Figure | None:
    if fit is None or fit["b1"] is None or fit["b2"] is None:
        return None
    b1, b2 = fit["b1"], fit["b2"]
    right, top = next(
        (plane for plane in _PLANES if b1 <= plane[0] and b2 <= plane[1]),
        (1.2 * b1 + 5, 1.2 * b2 + 6),
    )
    own = Series(view.words("type.own_point"), [b1], [b2], ORANGE, "dots")
    weibull = Series(view.words.name("law", "weibull"), [nan], [nan], colour(0))
    return Figure(
        view.words("type.plane"),
        "b1",
        "b2",
        [*_distributions_within(right, top), weibull, own],
        x_range=(0, right),
        y_range=(min(0, b2), top),
    )


@cache
def _distributions_within(right: float, top: float) -> tuple[Series, ...]:
    curves, points = [], []
    for number, each in enumerate(laws(), 1):
        inside = (each.b1 <= right) & (each.b2 <= top)
        b1, b2 = each.b1[inside], each.b2[inside]
        if each.is_point:
            points.append(Series("", b1.tolist(), b2.tolist(), INK, "dots", tag=str(number)))
        elif inside.any():
            # Thin the curve evenly along its length, and end it on the side far from the points.
            walked = np.cumsum(np.hypot(np.diff(b1, prepend=b1[0]), np.diff(b2, prepend=b2[0])))
            kept = np.searchsorted(walked, np.linspace(0, walked[-1], _CURVE_POINTS))
            kept = kept if b1[-1] > b1[0] else kept[::-1]
            shade = colour(0) if each.name == "weibull" else GREY
            curves.append(Series("", b1[kept].tolist(), b2[kept].tolist(), shade, tag=str(number)))
    return (*points, *curves)


def _chain(view: View, chains: list[Row]) -> Figure | None:
    sizes = sorted({row["group_size"] for row in chains})
    series = [
        Series(
            f"n = {size}",
            [row["step"] for row in chains if row["group_size"] == size],
            [row["probability"] for row in chains if row["group_size"] == size],
            colour(index),
        )
        for index, size in enumerate(sizes)
    ]
    return (
        Figure(view.words("type.chain"), view.words("type.age"), "P(S1)", series) if sizes else None
    )
