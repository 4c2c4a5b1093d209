"""Each type's own part of the page: its fit, the (b1, b2) plane and its Markov chain."""

from collections.abc import Iterator
from functools import cache
from math import nan
from typing import Any

import numpy as np
import pandas as pd

from krplan.laws import laws
from schemas.table import records
from tasks.documents.charts.axes import GREY, INK, ORANGE, colour
from tasks.documents.content.figures import STRATEGY_COLOURS
from tasks.documents.page.html import fold, render
from tasks.documents.view import ORDER, View
from tasks.grouping import grouped
from tasks.texts.blocks import Block, Facts, Figure, Paragraph, Series
from tasks.texts.wording import NO_BREAK, safe

Row = dict[str, Any]

# A type's charts take 8 kB of the page, so only the dearest types have them.
_TYPES_CHARTED = 100
_CURVE_POINTS = 16
# The views of the (b1, b2) plane, as the upper ends of its axes. The first shows all the points.
_PLANES = ((5, 6), (10, 12), (25, 30), (100, 120))


def type_accounts(view: View) -> str:
    """A fold for each type."""
    words, forecast = view.words, view.plan.forecast
    totals = view.volumes.groupby("equipment_type", as_index=False)[["count", "cost"]].sum()
    charted = set(totals.nlargest(_TYPES_CHARTED, "cost")["equipment_type"])
    fits = _by_type(forecast.parameters)
    curves, chains = (
        _by_type(frame[frame["equipment_type"].isin(charted)])
        for frame in (forecast.curves, forecast.chains)
    )
    folds = []
    for total in records(totals):
        name = total["equipment_type"]
        fit = {row["strategy"]: row for row in fits[name]}
        blocks: list[Block] = [Facts(list(_facts(view, fit))), *_notes(view, fit)]
        if name in charted:
            plane = _plane(view, fit.get("condition"))
            blocks += filter(
                None, (_survival(view, curves[name]), plane, _chain(view, chains[name]))
            )
        count, cost = words.number(total["count"], 1), words.rough_amount(total["cost"])
        gist = words("type.gist", count=count, cost=cost)
        heading = f"<b>{safe(name)}</b> <span>{safe(gist)}</span>"
        folds.append(fold(heading, render(blocks, words, chart_width=360), class_="type"))
    keys = [_plane_key(view)]
    if len(charted) < len(totals):
        keys.append(words("type.charted", count=_TYPES_CHARTED))
    return "\n".join(folds) + render([Paragraph(" ".join(keys), "aside")], words)


def _notes(view: View, fit: dict[str, Row]) -> Iterator[Paragraph]:
    for strategy, row in fit.items():
        if keys := row["note_keys"]:
            yield Paragraph(f"{view.strategy_name(strategy)}. {view.notes(keys)}", "aside")


def _plane_key(view: View) -> str:
    """The names behind the numbers on the plane."""
    names = (
        f"{at}{NO_BREAK}— {view.words.name('law', each.name)}" for at, each in enumerate(laws(), 1)
    )
    return view.words("type.plane_key", names="; ".join(names))


def _by_type(frame: pd.DataFrame) -> dict[str, list[Row]]:
    return grouped(records(frame), lambda row: row["equipment_type"])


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
