"""A figure as a PNG picture, which every program that opens Word files can show."""

import warnings
from io import BytesIO
from math import ceil
from typing import Any

import numpy as np

from tasks.documents.axes import GREY, GRID, INK, MUTED, bar_places, bar_values, x_axis, y_axis
from tasks.documents.blocks import Figure
from tasks.documents.wording import Wording, printable, shortened

_INCHES = (6.6, 2.6)
_LEGEND_COLUMNS = 3

_STYLE = {
    "font.size": 8.5,
    "text.parse_math": False,
    "text.color": MUTED,
    "axes.labelcolor": MUTED,
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "ytick.major.size": 0,
}


def draw_png(figure: Figure, words: Wording) -> BytesIO:
    # Importing matplotlib takes half a second, which only a document with pictures should pay.
    import matplotlib.figure
    import matplotlib.style

    x, y = x_axis(figure, words), y_axis(figure, words)
    picture = BytesIO()
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        canvas = matplotlib.figure.Figure(figsize=_INCHES)
        legend_rows = ceil(len(figure.series) / _LEGEND_COLUMNS)
        bottom = min(0.6, 0.11 + 0.07 * (legend_rows + bool(figure.x_label)))
        axes = canvas.add_axes((0.08, bottom, 0.89, 0.89 - bottom))
        marks = _plot(axes, figure)
        for place, top, value in bar_values(figure, words):
            axes.annotate(
                value, (place, top), (0, 3), textcoords="offset points", ha="center", c=INK
            )
        axes.set_xticks(*zip(*x.ticks, strict=True))
        axes.set_yticks(*zip(*y.ticks, strict=True))
        axes.set(xlim=(x.low, x.high), ylim=(y.low, y.high), xlabel=printable(figure.x_label))
        axes.grid(axis="y", color=GRID)
        canvas.text(0.005, 0.95, figure.y_label)
        labels = [shortened(printable(series.label), 32) for series in figure.series]
        canvas.legend(
            marks, labels, loc="lower left", ncols=_LEGEND_COLUMNS, frameon=False, borderaxespad=0
        )
        canvas.savefig(picture, format="png", dpi=170, metadata={"Software": None})
    return picture


def _plot(axes: Any, figure: Figure) -> list[Any]:
    width, centres = bar_places(figure)
    marks = []
    for index, series in enumerate(figure.series):
        if series.mark != "bar":
            marks += axes.plot(
                series.x,
                series.y,
                color=series.colour,
                linestyle="--" if series.mark == "dashes" else "-",
                marker="o" if series.mark == "line_dots" or len(series.x) == 1 else "",
                markersize=3.5,
                clip_on=False,
            )
            continue
        marks.append(axes.bar(centres[index], series.y, 0.94 * width, color=series.colour))
        if series.low and series.high:
            half = (np.array(series.high) - series.low) / 2
            axes.errorbar(
                centres[index], series.low + half, half, fmt="none", color=INK, capsize=3, lw=1
            )
    return marks
