"""Our fits beside SurPyval, relife and lifelines, on the same censored and truncated lives.

Needs the `bench` extra. Each tool is called once a table, with its default settings.
"""

import math
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.metadata import version
from importlib.util import find_spec

import numpy as np

from krplan import fit_weibull, fit_weibull_regression
from krplan.arrays import Bools, Floats

FORMS = ("whole years", "whole-year intervals", "continuous ages")
# Estimates count as the same within this relative gap.
SAME = 1e-3
# A tool's time is the best of the rounds that fit into this many seconds.
SECONDS_A_TOOL = 2.0

Estimate = tuple[float, float]


@dataclass(frozen=True)
class Table:
    """With intervals, `upper` is infinite for a running life. Without, it is None."""

    time: Floats
    event: Bools
    entry: Floats
    upper: Floats | None = None


def simulate(
    form: str, lives: int, random: np.random.Generator, ratio: Floats | float = 1
) -> Table:
    """Items of up to 15 years at first sight, watched for 1 to 12 years. `ratio` scales lives."""
    scale, shape = random.uniform(9, 16) * ratio, random.uniform(2, 5)
    entry = np.maximum(random.integers(-5, 16, lives) - 0.5, 0)
    last_seen = np.floor(entry) + random.integers(1, 13, lives) + 0.5
    life = scale * ((entry / scale) ** shape + random.exponential(size=lives)) ** (1 / shape)
    event = life <= last_seen
    if form == "continuous ages":
        return Table(np.minimum(life, last_seen), event, entry)
    years = np.floor(life + 0.5)
    if form == "whole years":
        return Table(np.where(event, np.maximum(years, 1), last_seen), event, entry)
    reached = np.where(event, np.maximum(years - 0.5, 0), last_seen)
    return Table(reached, event, entry, np.where(event, years + 0.5, np.inf))


def by_krplan(table: Table) -> Estimate:
    fit = fit_weibull(table.time, table.event, table.entry, table.upper)
    return fit.scale, fit.shape


def by_surpyval(table: Table) -> Estimate:
    from surpyval import Weibull

    if table.upper is None:
        fit = Weibull.fit(table.time, c=(~table.event).astype(int), tl=table.entry)
    else:
        ends = np.where(table.event, table.upper, table.time)
        ages = np.column_stack((table.time, ends))
        fit = Weibull.fit(ages, c=np.where(table.event, 2, 1), tl=table.entry)
    return fit.alpha, fit.beta


def by_relife(table: Table) -> Estimate:
    from relife.lifetime_models import Weibull

    if table.upper is None:
        fit = Weibull().fit(table.time, event=table.event, entry=table.entry)
    else:
        # Its documented form. It refuses an interval that starts at the entry itself.
        reached = np.maximum(table.time, table.entry + 1e-9)
        fit = Weibull().fit(np.column_stack((reached, table.upper)), entry=table.entry)
    shape, rate = fit.get_params()
    return 1 / rate, shape


def by_lifelines(table: Table) -> Estimate:
    from lifelines import WeibullFitter

    if table.upper is None:
        fit = WeibullFitter().fit(table.time, table.event, entry=table.entry)
    else:
        fit = WeibullFitter().fit_interval_censoring(table.time, table.upper, entry=table.entry)
    return fit.lambda_, fit.rho_


PEERS = {"surpyval": by_surpyval, "relife": by_relife, "lifelines": by_lifelines}


def measure(fit: Callable[[Table], Estimate], tables: list[Table]) -> tuple[float, Floats]:
    """CPU seconds for all the tables, and the estimates: NaN where the tool raised an error."""

    def attempt(table: Table) -> Estimate:
        try:
            return fit(table)
        except Exception:  # Each peer has its own errors, and a failure is a result here.
            return math.nan, math.nan

    # Imports and first-call costs are not the fit's.
    attempt(simulate(FORMS[0], 200, np.random.default_rng(0)))
    rounds: list[float] = []
    while sum(rounds) < SECONDS_A_TOOL and len(rounds) < 10:
        began = time.process_time()
        estimates = [attempt(table) for table in tables]
        rounds.append(time.process_time() - began)
    return min(rounds), np.array(estimates)


def row(types: int, lives: int, form: str, peers: list[str]) -> list[str]:
    random = np.random.default_rng(7)
    tables = [simulate(form, lives, random) for _ in range(types)]
    own_seconds, own = measure(by_krplan, tables)
    if np.isnan(own).any():
        raise SystemExit(f"krplan failed on a table of {form}.")
    cells, working = [], {}
    for peer in peers:
        seconds, estimates = measure(PEERS[peer], tables)
        gaps = np.abs(estimates / own - 1).max(axis=1)
        if np.isnan(gaps).all():
            cells.append("raises an error")
            continue
        misses = {"failed": np.isnan(gaps).sum(), "differ": (gaps > SAME).sum()}
        remarks = [f"{number} {kind}" for kind, number in misses.items() if number]
        cells.append(", ".join([f"{seconds:.3f} s", *remarks]))
        working[seconds] = float(np.nanmedian(gaps))
    verdict = ["no peer works", ""]
    if working:
        fastest = min(working)
        verdict = [f"{fastest / own_seconds:.1f}×", f"{working[fastest]:.0e}"]
    return [f"{types} × {lives:,} lives, {form}", f"{own_seconds:.4f} s", *cells, *verdict]


def regression_rows(lives: int = 200_000) -> Iterator[list[str]]:
    """Three covariates, on censored and truncated lives. Each tool is timed once."""
    import pandas as pd
    from lifelines import WeibullAFTFitter

    random = np.random.default_rng(7)
    x = {"load": random.normal(size=lives), "heat": random.uniform(0, 2, lives)}
    x["coast"] = 1.0 * (random.random(lives) < 0.3)
    ratio = np.exp(0.2 * x["heat"] - 0.3 * x["load"] - 0.4 * x["coast"])
    # On whole-year intervals lifelines does not converge.
    for form in ("whole years", "continuous ages"):
        table = simulate(form, lives, random, ratio)
        began = time.process_time()
        fit = fit_weibull_regression(**vars(table), covariates=x)
        own_seconds = time.process_time() - began
        frame = pd.DataFrame(x).assign(time=table.time, event=table.event, entry=table.entry)
        began = time.process_time()
        peer = WeibullAFTFitter().fit(frame, "time", "event", entry_col="entry")
        seconds = time.process_time() - began
        own = {("lambda_", name): value for name, value in fit.coefficients.items()}
        own["lambda_", "Intercept"] = math.log(fit.scale)
        own["rho_", "Intercept"] = math.log(fit.shape)
        gap = max(abs(peer.params_[name] - value) for name, value in own.items())
        times = [f"{own_seconds:.2f} s", f"{seconds:.2f} s", f"{seconds / own_seconds:.1f}×"]
        yield [f"{lives:,} lives, {form}", *times, f"{gap:.0e}"]


def main() -> None:
    peers = [peer for peer in PEERS if find_spec(peer)]
    if not peers:
        raise SystemExit("No peer is installed. Install them with: pip install '.[bench]'")
    warnings.simplefilter("ignore")
    names = [f"{peer} {version(peer)}" for peer in peers]
    header = ["fits", "krplan", *names, "ahead of the fastest by", "median gap to its estimates"]
    print("| " + " | ".join(header) + " |")
    print("| --- " * len(header) + "|")
    for types, lives in ((1, 200_000), (300, 200)):
        for form in FORMS:
            print("| " + " | ".join(row(types, lives, form, peers)) + " |", flush=True)
    if "lifelines" in peers:
        print("\n| regression | krplan | lifelines | ahead by | greatest gap in a parameter |")
        print("| --- " * 5 + "|")
        for cells in regression_rows():
            print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
