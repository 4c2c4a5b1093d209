"""How right `risk` is: on real fleets, and on simulated ones whose distributions are known.

python -m benchmarks.accuracy [PART OF A TABLE'S OR SCENARIO'S NAME [SEEDS]]
"""

import sys
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from benchmarks import real_fleets
from krplan import condition, norm
from krplan.arrays import Bools, Floats, Ints
from krplan.history import History
from krplan.lives import Held, Lives, rebuild_lives
from krplan.risk import fit_risk, forecast_fleet
from krplan.simulation import FleetDesign, simulate_fleet

ORIGIN = 2025
PERIOD = range(ORIGIN + 1, ORIGIN + 4)
SEEDS = 20
SIMULATIONS = 500
# So many of the last scenarios are also tried on small fleets.
HARDEST = 3

Table = dict[str, dict[str, float]]


@dataclass(frozen=True)
class Scenario:
    """`design` changes the base `FleetDesign`, and `blank` names columns that reports leave out.

    `shop` is the yearly capacity per item, with a queue that no report shows. `norm_bias`
    multiplies every norm. With `odd_family`, a quarter of the types last three times as long, two
    more have a family each, and the norms know nothing of it. Reports are `step` years apart. With
    `half_without_history`, every other item's reports cannot show a KR. A share `late` of the KRs
    first shows in the next report.
    """

    design: dict[str, Any] = field(default_factory=dict)
    blank: tuple[str, ...] = ()
    shop: float | None = None
    norm_bias: float = 1.0
    odd_family: bool = False
    step: int = 1
    half_without_history: bool = False
    late: float = 0.0
    types: int = 20


WEIBULL = Scenario()
SCENARIOS = {
    "later lives 0.7, write-offs, G·E, queues": Scenario(
        {"later_ratio": 0.7, "write_off_scale": 30, "factors": (1, 0.9, 0.8), "waiting": 0.3}
    ),
    "lognormal lives": Scenario({"law": "lognormal"}),
    "gamma lives": Scenario({"law": "gamma"}),
    "unequal items": Scenario({"item_sd": 0.3}),
    "good and bad years": Scenario({"year_sd": 0.2, "type_year_sd": 0.2}),
    "drifting hazard": Scenario({"drift_sd": 0.12}),
    "unequal families": Scenario(odd_family=True),
    "norms three times too long": Scenario(norm_bias=3),
    "no kr_count": Scenario(blank=("kr_count",)),
    "no last_kr_year": Scenario(blank=("last_kr_year",)),
    "three report years": Scenario({"first_year": ORIGIN - 2}),
    "one report year": Scenario({"first_year": ORIGIN}),
    "two reports, twelve years apart": Scenario(step=12),
    "half without KR history": Scenario(half_without_history=True),
    "half the KRs reported a year late": Scenario(late=0.5),
    "full shop, hidden queue": Scenario(shop=0.05),
    "young fleet": Scenario({"first_year": ORIGIN - 6, "oldest": 0}),
    "unequal items bought in batches": Scenario(
        {"first_year": ORIGIN - 8, "oldest": 5, "batches": True, "item_sd": 0.3}
    ),
}


@dataclass(frozen=True)
class Trial:
    """Counts are by [year, type], and the rest by type."""

    actual: Ints
    risk: Floats
    model: Floats
    true_laws: Floats
    condition: Floats
    last_year: Ints
    draws: Ints
    scale_error: Floats
    scale_covered: Bools
    shape_covered: Bools


def trial(seed: int, items: int, scenario: Scenario = WEIBULL) -> Trial:
    """One fleet, by default in one family, with 13 report years and norms some 25% off."""
    random, types = np.random.default_rng([seed, items]), scenario.types
    scale, shape = random.uniform(8, 18, types), random.uniform(2, 5, types)
    norms = 0.9 * scale * random.lognormal(0, 0.25, types) * scenario.norm_bias
    family = np.zeros(types, np.int64)
    if scenario.odd_family:
        scale[: types // 4] *= 3
        family[-2:] = 1, 2
    design = FleetDesign(scale, shape, items, first_year=ORIGIN - 12, last_year=PERIOD[-1])
    design = replace(design, **scenario.design)
    if scenario.shop:
        design = replace(design, capacity=round(scenario.shop * items * types))
    whole = simulate_fleet(design, seed)
    history = replace(whole, **dict.fromkeys(scenario.blank, np.full(len(whole), np.nan)))
    if scenario.shop:
        history = replace(history, status=np.zeros_like(history.status))

    later = rebuild_lives(history)
    history = history.take(
        (history.year <= ORIGIN) & ((ORIGIN - history.year) % scenario.step == 0)
    )
    if scenario.half_without_history:
        history = silenced(history, history.item % 2 == 0)
    if scenario.late:
        history = delayed(history, random.random(len(history)) < scenario.late)
    lives = rebuild_lives(history)
    hidden = scenario.blank or scenario.half_without_history or scenario.late
    truly_held = rebuild_lives(whole.up_to(ORIGIN)).held if hidden else lives.held
    fit = fit_risk(lives, norms, family)
    forecast, weighing = forecast_fleet(history, norms, family, simulations=SIMULATIONS, seed=seed)
    return Trial(
        actual=np.array([later.ended(year, types, known_in=ORIGIN) for year in PERIOD]),
        risk=forecast.volume,
        model=weighing.model,
        true_laws=true_volume(design, truly_held),
        condition=due_volume(lives, condition_due_years(lives, norms), types),
        last_year=np.tile(lives.ended(ORIGIN, types), (len(PERIOD), 1)),
        draws=forecast.draws,
        scale_error=np.abs(fit.scale / scale - 1),
        scale_covered=(fit.scale_low <= scale) & (scale <= fit.scale_high),
        shape_covered=(fit.shape_low <= shape) & (shape <= fit.shape_high),
    )


def silenced(history: History, rows: Bools) -> History:
    """As if the reports of `rows` had no columns about KRs."""
    return replace(
        history,
        last_kr_year=np.where(rows, np.nan, history.last_kr_year),
        kr_count=np.where(rows, np.nan, history.kr_count),
        silent_from=np.where(rows, history.year, np.nan),
    )


def delayed(history: History, rows: Bools) -> History:
    """As if `rows` did not yet show a KR of their own year."""
    late = rows & (history.last_kr_year == history.year) & ~history.opens_item()
    shown = np.arange(len(history)) - late
    return replace(
        history, last_kr_year=history.last_kr_year[shown], kr_count=history.kr_count[shown]
    )


def true_volume(design: FleetDesign, held: Held) -> Floats:
    """V(t) under the design's own laws, by following each item's possible lives year by year."""
    types = len(design.scale)
    later = held.factor * np.broadcast_to(design.later_ratio, types)[held.type]

    def ends(start: Ints | int, stretch: Floats, year: int) -> Floats:
        ages = np.maximum(year - start + np.array([[-0.5], [0.5]]), 0)
        before, after = design.log_survival(held.type, ages / stretch)
        return -np.expm1(after - before)

    def worn(year: int) -> Floats:
        age = (year + 0.5 - held.commissioned_year).astype(np.float64)
        return (age / design.write_off_scale) ** design.write_off_shape

    running: list[Any] = [
        (held.start_year, np.where(held.first, held.factor, later), 1.0 - held.waiting)
    ]
    volume = []
    for year in PERIOD:
        ended = [share * ends(start, stretch, year) for start, stretch, share in running]
        running = [(*life[:2], life[2] - gone) for life, gone in zip(running, ended, strict=True)]
        krs = np.sum(ended, axis=0)
        running.append((year, later, krs))
        kept = np.exp(np.subtract(worn(ORIGIN), worn(year)))
        volume.append(np.bincount(held.type, krs * kept, types))
    return np.array(volume)


def condition_due_years(lives: Lives, norms: Floats) -> Ints:
    held = lives.held
    due = norm.due_years(held.start_year, norms[held.type])
    kinds, lengths = lives.completed_first()
    for kind in range(len(norms)):
        if law := condition.fit(lengths[kinds == kind]).law:
            own = held.type == kind
            life = condition.likeliest_life(law)
            due[own] = condition.due_years(held.start_year[own], life, held.factor[own])
    return due


def due_volume(lives: Lives, due: Ints, types: int) -> Floats:
    held = lives.held
    due_in = [~held.waiting & (due == lives.year + ahead) for ahead in (1, 2, 3)]
    return np.array([np.bincount(held.type, items, types) for items in due_in])


def score(trials: Iterable[Trial]) -> dict[str, float]:
    """Errors are Σ|forecast − actual| / Σ actual; coverage is that of the 90% intervals."""
    every = Trial(*map(np.array, zip(*(vars(one).values() for one in trials), strict=True)))

    def error(forecast: Floats | Ints, over: tuple[int, ...] = ()) -> float:
        return float(np.abs((forecast - every.actual).sum(axis=over)).sum() / every.actual.sum())

    def coverage(over: tuple[int, ...] = ()) -> float:
        draws, actual = every.draws.sum(axis=over), every.actual.sum(axis=over)
        low, high = np.quantile(draws, [0.05, 0.95], axis=1, method="inverted_cdf")
        return float(np.mean((low <= actual) & (actual <= high)))

    return {
        "error": error(every.risk),
        "model's error": error(every.model),
        "true distributions' error": error(every.true_laws),
        "condition's error": error(every.condition),
        "error of totals": error(every.risk, (-1,)),
        "last_year's error of totals": error(every.last_year, (-1,)),
        "bias": float(every.risk.sum() / every.actual.sum() - 1),
        "covered by type": coverage(),
        "covered yearly totals": coverage((-1,)),
        "covered period totals": coverage((-1, -2)),
        "median scale error": float(np.median(every.scale_error)),
        "covered scales": float(every.scale_covered.mean()),
        "covered shapes": float(every.shape_covered.mean()),
    }


def main(only: str = "", seeds: int = SEEDS) -> None:
    """Weibull fleets get five times `seeds`. `only` is "real", or part of a scenario's name."""

    def scores(items: int, scenario: Scenario, seeds: int) -> dict[str, float]:
        return score(trial(seed, items, scenario) for seed in range(seeds))

    if only in "real fleets":
        if (real_fleets.DATA / "fleets").exists():
            six = real_fleets.table(real_fleets.SIX_FLEETS, real_fleets.measures)
            _print_table("real fleets", six)
            five = real_fleets.table(real_fleets.FIVE_LONG_FLEETS, real_fleets.long_measures)
            _print_table("ten years", five)
        else:
            print("No real fleets: set KRPLAN_TEST_DATA to the folder that holds fleets/.")
    if only in "Weibull lives":
        weibull = {f"20 × {items}": scores(items, WEIBULL, 5 * seeds) for items in (40, 300)}
        weibull["2 × 10"] = scores(10, Scenario(types=2), 5 * seeds)
        _print_table("Weibull lives", _transposed(weibull))
    for items, names in ((300, list(SCENARIOS)), (40, list(SCENARIOS)[-HARDEST:])):
        if rows := {name: scores(items, SCENARIOS[name], seeds) for name in names if only in name}:
            _print_table(f"20 × {items}", rows, columns=slice(9))


def _transposed(rows: Table) -> Table:
    return {
        key: {name: row[key] for name, row in rows.items()} for key in next(iter(rows.values()))
    }


def _print_table(title: str, rows: Table, columns: slice = slice(None)) -> None:
    headers = list(next(iter(rows.values()), {}))[columns]
    print(f"\n| {title} |", " | ".join(headers), "|")
    print("| --- " * (len(headers) + 1) + "|")
    for name, row in rows.items():
        print(f"| {name} |", " | ".join(f"{row[key]:.3f}" for key in headers), "|", flush=True)


if __name__ == "__main__":
    main("".join(sys.argv[1:2]), *map(int, sys.argv[2:]))
