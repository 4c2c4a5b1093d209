"""How right `risk` is: on simulated fleets with known laws, and on a real bus fleet.

python -m benchmarks.accuracy [SEEDS [PART OF A SCENARIO'S NAME]]
"""

import csv
import os
import sys
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from krplan import condition, norm
from krplan.arrays import Floats, Ints
from krplan.history import History, Status
from krplan.lives import Held, Lives, rebuild_lives
from krplan.risk import fit_risk, forecast_risk
from krplan.simulation import FleetDesign, simulate_fleet

ORIGIN = 2025
PERIOD = np.arange(ORIGIN + 1, ORIGIN + 4)
DATA = Path(os.environ.get("KRPLAN_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))

# What each scenario changes in the base design.
SCENARIOS: dict[str, dict[str, Any]] = {
    "Weibull": {},
    "later lives 0.7, write-offs, G·E": {
        "later_ratio": 0.7,
        "write_off_scale": 30,
        "factors": (1, 0.9, 0.8),
    },
    "lognormal": {"law": "lognormal"},
    "gamma": {"law": "gamma"},
    "good and bad years": {"year_sd": 0.2, "type_year_sd": 0.2},
    "30% wait for KR": {"waiting": 0.3},
    "three report years": {"first_year": ORIGIN - 2},
    "one report year": {"first_year": ORIGIN},
    "young fleet": {"first_year": ORIGIN - 6, "oldest": 0},
}


@dataclass(frozen=True)
class Trial:
    """Counts are by [year, type], and the rest by type."""

    actual: Ints
    risk: Floats
    true_laws: Floats
    condition: Floats
    draws: Ints
    scale_error: Floats
    scale_covered: Floats
    shape_covered: Floats


def trial(seed: int, items: int, types: int = 20, simulations: int = 1000, **changes: Any) -> Trial:
    """One fleet in one family, with 13 report years and norms that are some 25% off."""
    random = np.random.default_rng([seed, items])
    scale, shape = random.uniform(8, 18, types), random.uniform(2, 5, types)
    norms = 0.9 * scale * random.lognormal(0, 0.25, types)
    design = FleetDesign(scale, shape, items, first_year=ORIGIN - 12, last_year=int(PERIOD[-1]))
    design = replace(design, **changes)
    history = simulate_fleet(design, seed)
    lives, later = rebuild_lives(history.up_to(ORIGIN)), rebuild_lives(history)
    fit = fit_risk(lives, norms)
    forecast = forecast_risk(fit, lives.held, simulations=simulations, seed=seed)
    return Trial(
        actual=np.array([later.ended(year, types, known_in=ORIGIN) for year in PERIOD]),
        risk=forecast.volume,
        true_laws=true_volume(design, lives.held),
        condition=due_volume(lives, condition_due_years(lives, norms), types),
        draws=forecast.draws,
        scale_error=np.abs(fit.scale / scale - 1),
        scale_covered=(fit.scale_low <= scale) & (scale <= fit.scale_high),
        shape_covered=(fit.shape_low <= shape) & (shape <= fit.shape_high),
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
        age = year + 0.5 - held.commissioned_year
        return (age / design.write_off_scale) ** design.write_off_shape

    running = [(held.start_year, np.where(held.first, held.factor, later), 1.0 - held.waiting)]
    volume = []
    for year in PERIOD:
        ended = [share * ends(start, stretch, year) for start, stretch, share in running]
        running = [(*life[:2], life[2] - gone) for life, gone in zip(running, ended, strict=True)]
        krs = np.sum(ended, axis=0)
        running.append((year, later, krs))
        volume.append(np.bincount(held.type, krs * np.exp(worn(ORIGIN) - worn(year)), types))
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

    def error(forecast: Floats, over: tuple[int, ...] = ()) -> float:
        return float(np.abs((forecast - every.actual).sum(axis=over)).sum() / every.actual.sum())

    def coverage(over: tuple[int, ...] = ()) -> float:
        draws, actual = every.draws.sum(axis=over), every.actual.sum(axis=over)
        low, high = np.quantile(draws, [0.05, 0.95], axis=1, method="inverted_cdf")
        return float(np.mean((low <= actual) & (actual <= high)))

    return {
        "error": error(every.risk),
        "true laws' error": error(every.true_laws),
        "condition's error": error(every.condition),
        "error of totals": error(every.risk, (-1,)),
        "bias": float(every.risk.sum() / every.actual.sum() - 1),
        "covered by type": coverage(),
        "covered yearly totals": coverage((-1,)),
        "covered period totals": coverage((-1, -2)),
        "median scale error": float(np.median(every.scale_error)),
        "covered scales": float(every.scale_covered.mean()),
        "covered shapes": float(every.shape_covered.mean()),
    }


def read_buses(folder: Path) -> tuple[History, Floats]:
    """The bus fleet's history, and its norms by type."""

    def read(path: Path) -> list[dict[str, str]]:
        return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))

    types = read(folder / "reference" / "equipment_types.csv")
    names = [row["equipment_type"] for row in types]
    entries = sorted(
        (
            names.index(row["equipment_type"]),
            *(int(row[name]) for name in ("item_id", "report_year", "commissioned_year")),
            Status[row["status"].upper()].value,
            *(float(row[name] or "nan") for name in ("last_kr_year", "kr_count")),
        )
        for path in (folder / "reports").glob("*.csv")
        for row in read(path)
    )
    kind, item, *rest = map(np.array, zip(*entries, strict=True))
    history = History(item, kind, *rest, np.ones(len(item)))  # type: ignore[call-arg]
    return history, np.array([float(row["norm_years"]) for row in types])


def score_buses(folder: Path, origins: Iterable[int] = range(1978, 1982)) -> dict[str, float]:
    """Each strategy's error of the yearly totals, three years ahead, and `risk`'s coverage."""
    history, norms = read_buses(folder)
    types, whole = len(norms), rebuild_lives(history)
    misses = dict.fromkeys(("risk", "norm", "condition", "last_year"), 0.0)
    actuals, covered = [], []
    for origin in origins:
        lives = rebuild_lives(history.up_to(origin))
        actual = [whole.ended(origin + ahead, types, known_in=origin).sum() for ahead in (1, 2, 3)]
        forecast = forecast_risk(fit_risk(lives, norms), lives.held)
        by_norm = norm.due_years(lives.held.start_year, norms[lives.held.type])
        volumes = {
            "risk": forecast.volume,
            "norm": due_volume(lives, by_norm, types),
            "condition": due_volume(lives, condition_due_years(lives, norms), types),
            "last_year": lives.ended(origin, types),
        }
        for name, volume in volumes.items():
            misses[name] += np.abs(volume.sum(axis=-1) - actual).sum()
        totals = forecast.draws.sum(axis=2)
        low, high = np.quantile(totals, [0.05, 0.95], axis=0, method="inverted_cdf")
        actuals.append(actual)
        covered.append((low <= actual) & (actual <= high))
    errors = {name: float(miss / np.sum(actuals)) for name, miss in misses.items()}
    return {**errors, "risk's coverage": float(np.mean(covered))}


def main(seeds: int = 100, only: str = "") -> None:
    _print_table(
        (f"{name}, {items}", score(trial(seed, items, **changes) for seed in range(seeds)))
        for name, changes in SCENARIOS.items()
        for items in (40, 300)
        if only in f"{name}, {items}"
    )
    buses = DATA / "madison-buses"
    if only in "buses" and buses.exists():
        _print_table([("buses", score_buses(buses))])


def _print_table(rows: Iterable[tuple[str, dict[str, float]]]) -> None:
    for number, (name, figures) in enumerate(rows):
        if number == 0:
            print("\n| fleet |", " | ".join(figures), "|")
            print("| --- " * (len(figures) + 1) + "|")
        print(f"| {name} |", " | ".join(f"{x:.3f}" for x in figures.values()), "|", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100, " ".join(sys.argv[2:]))
