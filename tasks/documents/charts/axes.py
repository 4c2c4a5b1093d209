"""Where a figure's ticks and bars go, and its colours."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, floor, isfinite, log10
from textwrap import wrap

from schemas.vocabulary import FIRST_YEAR, LAST_YEAR
from tasks.texts.blocks import Figure
from tasks.texts.wording import Wording, printable, shortened

INK = "#1c2733"
MUTED = "#5b6876"
GRID = "#e2e7ec"
GREY = "#a9b4bf"
BLUE = "#2166ac"
ORANGE = "#dd8629"
GREEN = "#3f9b85"
PALETTE = (BLUE, ORANGE, GREEN, "#a4508b", "#c8453b", "#6b7785", "#8c6d31", "#56b4e9")
_MOST_VALUES = 16


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]

    def share(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def x_axis(figure: Figure, words: Wording) -> Axis:
    if names := figure.categories:
        every = ceil(len(names) / 12)
        room = 66 * every // len(names)
        ticks = [(at, _two_lines(printable(name), room)) for at, name in enumerate(names)]
        return Axis(-0.6, len(names) - 0.4, ticks[::every])
    values = [x for series in figure.series for x in series.x if isfinite(x)] or [0.0]
    low, high = figure.x_range or (min(values), max(values))
    whole = not figure.x_range and all(x == round(x) for x in values)
    has_bars = any(series.mark == "bar" for series in figure.series)
    margin = 0.6 * _spacing(figure) if has_bars or low == high else 0
    years = whole and FIRST_YEAR <= low <= high <= LAST_YEAR
    most = 11 if years else 9 if high < 1e4 else 6
    marks = _round_marks(low - margin, high + margin, most, whole)
    return Axis(
        low - margin,
        high + margin,
        [
            (mark, str(round(mark)) if years else words.rough(mark, 5))
            for mark in marks
            if low - 1e-9 <= mark <= high + 1e-9
        ],
    )


def _two_lines(name: str, room: int) -> str:
    first, *rest = wrap(name, room) or [""]
    return f"{first}\n{shortened(' '.join(rest), room)}" if rest else first


def y_axis(figure: Figure, words: Wording) -> Axis:
    drawn = (part for each in figure.series for part in (each.y, each.low, each.high) if part)
    values = [0.0, *(y for part in drawn for y in part if isfinite(y))]
    low, high = figure.y_range or (min(values), max(values))
    whole = not figure.y_range and all(y == round(y) for y in values)
    marks = _round_marks(low, high if high > low else low + 1, 6, whole)
    return Axis(marks[0], marks[-1], [(mark, words.rough(mark, 5)) for mark in marks])


def bar_places(figure: Figure) -> tuple[float, dict[int, list[float]]]:
    """The width of a bar, and the centres of each bar series, by its place in the figure."""
    bars = {at: series for at, series in enumerate(figure.series) if series.mark == "bar"}
    sharing = Counter(x for series in bars.values() for x in series.x)
    width = 0.72 * _spacing(figure) / max(sharing.values(), default=1)
    placed: Counter[float] = Counter()
    centres = {}
    for at, series in bars.items():
        centres[at] = [x + (placed[x] - (sharing[x] - 1) / 2) * width for x in series.x]
        placed.update(series.x)
    return width, centres


def bar_values(figure: Figure, words: Wording) -> Iterator[tuple[float, float, str]]:
    """The place, height and text of the value above each bar, unless they would crowd."""
    if sum(len(series.x) for series in figure.series) > _MOST_VALUES:
        return
    for at, centres in bar_places(figure)[1].items():
        if (series := figure.series[at]).valued:
            yield from ((x, y, words.real(y)) for x, y in zip(centres, series.y, strict=True))


def _spacing(figure: Figure) -> float:
    places = sorted({x for series in figure.series for x in series.x if isfinite(x)})
    alone = max(1, abs(places[0]) / 1e6) if places else 1
    return min((right - left for left, right in pairwise(places)), default=alone)


def _round_marks(low: float, high: float, most: int, whole: bool) -> list[float]:
    """Multiples of 1, 2 or 5 times a power of ten that enclose the range."""
    least = max((high - low) / most, 1 if whole else 1e-300)
    power = 10.0 ** floor(log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * 0.999)
    first, last = floor(low / step + 1e-9), ceil(high / step - 1e-9)
    return [float(f"{index * step:.12g}") for index in range(first, last + 1)]
