"""The charts of the plan as a whole."""

from dataclasses import replace

import pandas as pd

from schemas.forecast import NAIVE, of_strategy
from tasks.documents.charts.axes import GREY, INK, ORANGE, colour
from tasks.documents.view import ORDER, View, once
from tasks.texts.blocks import Figure, Mark, Series

STRATEGY_COLOURS = {name: colour(at) for at, name in enumerate(ORDER)} | dict.fromkeys(NAIVE, GREY)
_PAST_YEARS_SHOWN = 7


def floats(values: pd.Series | pd.Index) -> list[float]:
    return values.astype(float).tolist()


@once
def outlook(view: View) -> Figure:
    """The forecast, after the years that led up to it."""
    words = view.words
    forecast = _forecast_bars(view, view.strategy)
    past = _year_ahead(view, view.strategy)["actual"].tail(_PAST_YEARS_SHOWN)
    partial = past.index.isin(view.absences.partial_years())
    series = [
        Series(words(label), floats(counts.index), floats(counts), shade, "bar", valued=True)
        for label, counts, shade in (
            ("figure.fell_due", past[~partial], GREY),
            ("figure.fell_due_in_part", past[partial], ORANGE),
        )
        if len(counts)
    ]
    series.append(replace(forecast, label=words("figure.forecast")))
    notes = [words("figure.whiskers")] if view.whole["high"] is not None else []
    if len(past):
        notes.append(words("figure.fell_due_note"))
    if partial.any():
        notes.append(words("figure.partial", years=words.years(past.index[partial])))
    return Figure(words("figure.outlook"), "", words("figure.krs"), series, note=" ".join(notes))


def strategies(view: View) -> Figure:
    words = view.words
    series = [_forecast_bars(view, name) for name in view.strategies if name not in NAIVE]
    note = words("figure.whiskers")
    return Figure(words("figure.strategies"), "", words("figure.krs"), series, note=note)


def _forecast_bars(view: View, strategy: str) -> Series:
    rows = of_strategy(view.plan.forecast.totals, strategy)
    x, y, low, high = (floats(rows[name]) for name in ("year", "count", "low", "high"))
    return Series(view.strategy_name(strategy), x, y, STRATEGY_COLOURS[strategy], "bar", low, high)


def backtest(view: View) -> Figure:
    words = view.words
    series = []
    for name in (name for name in view.strategies if not name.startswith("mean_")):
        rows = _year_ahead(view, name)
        x, y = floats(rows.index), floats(rows["forecast"])
        line = Series(view.strategy_name(name), x, y, STRATEGY_COLOURS[name])
        series.append(line if name == view.strategy else replace(line, mark="dashes"))
    rows = _year_ahead(view, view.strategy)
    series.append(
        Series(words("figure.actual"), floats(rows.index), floats(rows["actual"]), INK, "line_dots")
    )
    return Figure(words("figure.backtest"), "", words("figure.krs"), series)


def _year_ahead(view: View, strategy: str) -> pd.DataFrame:
    rows = view.plan.backtest.backtest
    rows = rows[(rows["strategy"] == strategy) & (rows["year"] == rows["origin_year"] + 1)]
    return rows.groupby("year")[["forecast", "actual"]].sum()


def waiting(view: View) -> Figure:
    series = _by_variant(view, view.plan.funding.variant_years, "year", "waiting", "bar")
    return Figure(view.words("figure.waiting"), "", view.words("figure.items"), series)


def sensitivity(view: View) -> Figure:
    words, rows = view.words, view.plan.funding.sensitivity
    rows = rows.assign(budget=rows["budget"] / 100)
    series = _by_variant(view, rows, "budget", "done", "line_dots")
    return Figure(words("figure.sensitivity"), words("figure.budget"), words("figure.done"), series)


def _by_variant(view: View, frame: pd.DataFrame, x: str, y: str, mark: Mark) -> list[Series]:
    return [
        Series(view.variant_name(name), floats(rows[x]), floats(rows[y]), colour(at), mark)
        for at, name in enumerate(view.variants)
        if len(rows := frame[frame["variant"] == name])
    ]
