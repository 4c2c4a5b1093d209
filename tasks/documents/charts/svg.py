"""The one renderer of charts: SVG, styled by attributes alone, which Word gets as a picture."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from io import BytesIO
from itertools import chain, groupby, pairwise
from math import isfinite

from font_source_sans_pro import font_files_ttf
from resvg_py import svg_to_bytes

from tasks.documents.charts.axes import (
    GREY,
    GRID,
    INK,
    MUTED,
    Axis,
    bar_places,
    bar_values,
    x_axis,
    y_axis,
)
from tasks.texts.blocks import Figure, Series
from tasks.texts.wording import Wording, safe, shortened

Point = tuple[float, float]

_FONT = "Arial, 'Liberation Sans', Helvetica, sans-serif"
_LETTER = 6.8  # the mean width of a letter, for laying text out without measuring it
_LINE = 18
_OTHER_SCRIPT = re.compile("[^\0-\u052f\u2010-\u2212]")


@dataclass(frozen=True)
class _Plot:
    x: Axis
    y: Axis
    left: float
    top: float
    width: float
    height: float

    def at(self, x: float, y: float) -> Point:
        return (
            round(self.left + self.x.share(x) * self.width, 1),
            round(self.top + (1 - self.y.share(y)) * self.height, 1),
        )

    def holds(self, x: float, y: float) -> bool:
        return -0.001 <= self.x.share(x) <= 1.001 and -0.001 <= self.y.share(y) <= 1.001


def draw_svg(
    figure: Figure, words: Wording, width: int = 540, height: int = 210, *, titled: bool = False
) -> str:
    """`height` is that of the plot; the title, labels and legend add to it."""
    x, y = x_axis(figure, words), y_axis(figure, words)
    left = 10 + round(_LETTER * max(len(label) for _, label in y.ticks))
    plot = _Plot(x, y, left, 56 if titled else 28, width - left - 24, height)
    below = 58 if figure.x_label or figure.categories else 42
    legend, bottom = _legend(figure, width, plot.top + height + below)
    parts = [f'<rect width="{width}" height="{bottom}" fill="#fff"/>']
    if titled:
        title = shortened(figure.title, width // 8)
        parts.append(_text(2, 18, title, f'font-size="15" font-weight="600" fill="{INK}"'))
    parts += [*_frame(figure, plot), *_marks(figure, plot, words), *legend]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {bottom}" width="{width}" '
        f'height="{bottom}" role="img" aria-label="{safe(figure.title)}" font-family="{_FONT}" '
        f'font-size="12" fill="{MUTED}">{"".join(parts)}</svg>'
    )


def draw_png(figure: Figure, words: Wording) -> BytesIO:
    """The figure as a PNG picture, which every program that opens Word files can show."""
    svg = draw_svg(figure, words, 640, 170)
    # A font of our own gives the same picture on any machine. It has Latin, Greek and Cyrillic.
    picture = svg_to_bytes(
        svg,
        zoom=1.75,
        font_files=[font_files_ttf["SourceSansPro"]],
        sans_serif_family="Source Sans Pro",
        skip_system_fonts=not _OTHER_SCRIPT.search(svg),
    )
    return BytesIO(picture)


def _frame(figure: Figure, plot: _Plot) -> Iterator[str]:
    floor = plot.top + plot.height
    yield _text(2, plot.top - 14, figure.y_label)
    for value, label in plot.y.ticks:
        _, y = plot.at(plot.x.low, value)
        yield f'<path d="M{plot.left} {y}h{plot.width}" stroke="{GRID if value else GREY}"/>'
        yield _text(plot.left - 6, y + 4, label, 'text-anchor="end"')
    for value, label in plot.x.ticks:
        x, _ = plot.at(value, plot.y.low)
        yield f'<path d="M{x} {floor}v4" stroke="{GREY}"/>'
        for line, part in enumerate(label.split("\n")):
            yield _text(x, floor + 18 + 14 * line, part, 'text-anchor="middle"')
    if not figure.categories:
        yield _text(plot.left + plot.width / 2, floor + 36, figure.x_label, 'text-anchor="middle"')


def _marks(figure: Figure, plot: _Plot, words: Wording) -> Iterator[str]:
    bar_width, centres = bar_places(figure)
    # A nested viewport clips to the plot without an id, which the page would have to keep unique.
    box = (plot.left - 5, plot.top - 5, plot.width + 10, plot.height + 10)
    viewport = '<svg x="{0}" y="{1}" width="{2}" height="{3}" viewBox="{0} {1} {2} {3}">'
    clipped = figure.x_range or figure.y_range
    yield viewport.format(*box) if clipped else "<g>"
    for index, series in enumerate(figure.series):
        if series.mark == "bar":
            yield from _bars(series, centres[index], bar_width, plot, words)
        else:
            yield from _curve(series, plot, words)
    yield "</svg>" if clipped else "</g>"
    yield from _tags(figure.series, plot)
    for place, top, value in bar_values(figure, words):
        x, y = plot.at(place, top)
        yield _text(x, y - 5, value, f'text-anchor="middle" fill="{INK}"')


def _bars(
    series: Series, centres: Sequence[float], width: float, plot: _Plot, words: Wording
) -> Iterator[str]:
    half = round(min(30, 0.47 * width * plot.width / (plot.x.high - plot.x.low)), 1)
    for index, (centre, value) in enumerate(zip(centres, series.y, strict=True)):
        if not isfinite(value):
            continue
        (x, top), (_, base) = plot.at(centre, value), plot.at(centre, 0)
        hint = f"{series.label}: {words.real(value)}"
        whisker = ""
        if series.low and series.high and isfinite(series.high[index]):
            ends = series.low[index], series.high[index]
            hint += f" ({words.real(ends[0])}–{words.real(ends[1])})"
            low, high = (plot.at(centre, end)[1] for end in ends)
            whisker = (
                f'<path d="M{x} {low}V{high}m-4 0h8M{x} {low}m-4 0h8" stroke="{INK}" '
                'stroke-width="1.4"/>'
            )
        yield (
            f'<path d="M{x - half:.1f} {base}V{top}h{2 * half}V{base}z" fill="{series.colour}">'
            f"<title>{safe(hint)}</title></path>{whisker}"
        )


def _curve(series: Series, plot: _Plot, words: Wording) -> Iterator[str]:
    points = _finite(series.x, series.y)
    if series.low and series.high:
        edge = [*_finite(series.x, series.high), *reversed(_finite(series.x, series.low))]
        band = _path(plot.at(*point) for point in edge)
        yield f'<path d="{band}z" fill="{series.colour}" fill-opacity="0.15"/>'
    if series.mark != "dots":
        dashes = ' stroke-dasharray="5 4"' if series.mark == "dashes" else ""
        path = "".join(_path(run) for run in _runs(series, plot))
        yield (
            f'<path d="{path}" fill="none" stroke="{series.colour}" stroke-linejoin="round" '
            f'stroke-width="{1.2 if series.tag else 2}"{dashes}/>'
        )
    if series.mark in ("dots", "line_dots") or len(points) == 1:
        radius = 5 if series.mark == "dots" and not series.tag else 3
        for point in points:
            x, y = plot.at(*point)
            yield (
                f'<circle cx="{x}" cy="{y}" r="{radius}" fill="{series.colour}">'
                f"<title>{safe(series.label)}: {words.real(point[1])}</title></circle>"
            )


def _runs(series: Series, plot: _Plot) -> Iterator[list[Point]]:
    """The unbroken stretches of a line."""
    points = zip(series.x, series.y, strict=True)
    for finite, stretch in groupby(points, lambda point: isfinite(point[0] + point[1])):
        if finite:
            run = [plot.at(*point) for point in stretch]
            if series.mark == "step":
                treads = (((x, y), (x, to)) for (_, y), (x, to) in pairwise(run))
                run = [run[0], *(corner for tread in treads for corner in tread)]
            yield run


def _tags(all_series: Sequence[Series], plot: _Plot) -> Iterator[str]:
    taken: list[Point] = []
    for series in all_series:
        if not series.tag:
            continue
        backwards = reversed(_finite(series.x, series.y))
        seen = (plot.at(*point) for point in backwards if plot.holds(*point))
        if end := next(seen, None):
            # Walk back along the line until the tag is clear of the others.
            clear = (
                (x, y)
                for x, y in chain([end], seen)
                if all(abs(x - left) > 16 or abs(y - top) > 12 for left, top in taken)
            )
            x, y = next(clear, end)
            taken.append((x, y))
            yield _text(x + 4, y + 4, series.tag, f'fill="{INK}"')


def _legend(figure: Figure, width: int, top: float) -> tuple[list[str], float]:
    parts = []
    x, y = 2.0, top
    for series in figure.series:
        if series.tag or series.label in ("", figure.y_label):
            continue
        label = shortened(series.label, int((width - 30) / _LETTER))
        needed = 22 + _LETTER * len(label)
        if x > 2 and x + needed > width:
            x, y = 2, y + _LINE
        parts += [_swatch(series, round(x), y - 4), _text(x + 21, y, label)]
        x += needed + 12
    return parts, y + 8 if parts else top - 14


def _swatch(series: Series, x: float, y: float) -> str:
    if series.mark == "dots":
        return f'<circle cx="{x + 8}" cy="{y}" r="5" fill="{series.colour}"/>'
    thickness = 10 if series.mark == "bar" else 2.5
    dashes = ' stroke-dasharray="5 3"' if series.mark == "dashes" else ""
    return f'<path d="M{x} {y}h16" stroke="{series.colour}" stroke-width="{thickness}"{dashes}/>'


def _finite(xs: Iterable[float], ys: Iterable[float]) -> list[Point]:
    return [(x, y) for x, y in zip(xs, ys, strict=True) if isfinite(x + y)]


def _path(points: Iterable[Point]) -> str:
    return "M" + " ".join(f"{x} {y}" for (x, y), _ in groupby(points))


def _text(x: float, y: float, content: str, attributes: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {attributes}>{safe(content)}</text>' if content else ""
