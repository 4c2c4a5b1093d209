"""The outlook: its counts beside relife's and a simulation of single items, and what it costs.

python -m benchmarks.outlook [ITEMS...]
"""

import random
import re
import subprocess
import sys
from pathlib import Path
from shutil import copytree
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np
import pandas as pd

from benchmarks.large_project import write_project
from benchmarks.pipeline import KRPLAN
from benchmarks.renewal_fleets import MIXED, Kind, model_of, simulate
from krplan.renewal.model import Spending
from krplan.renewal.projection import project

SIZES = (10_000, 100_000)
YEARS = 30
RUNS = 20
ROUNDS = 3
STEPS = ("ageing", "replacement", "prospect", "outlook", "course")


def against_relife() -> None:
    from relife.lifetime_models import Weibull
    from relife.stochastic_processes import RenewalProcess

    print("| scale, shape | KRs of a new item in 30 years | relife | largest gap from year 5 |")
    print("| --- | ---: | ---: | ---: |")
    for scale, shape in ((10, 3), (6, 1.5), (3, 1)):
        renewals = RenewalProcess(Weibull(shape, 1 / scale)).renewal_function(YEARS, 20 * YEARS + 1)
        theirs = np.ravel(renewals[1])[20::20]
        ours = project(model_of([Kind([0], scale, shape)], YEARS)).kr_done[:, 0].cumsum()
        gap = np.abs(ours / theirs - 1)[4:].max()
        print(f"| {scale}, {shape} | {ours[-1]:.4f} | {theirs[-1]:.4f} | {gap:.2%} |")


def against_single_items() -> None:
    names = ("held", "kr_due", "kr_done", "waiting", "retired", "kr_cost", "purchase_cost")
    print(f"\nThe largest gap in any year from the mean of {RUNS} simulations. For `waiting` it is")
    print("taken as a share of the longest queue.\n")
    print(f"| yearly budget | {' | '.join(names)} |\n| --- |{' ---: |' * len(names)}")
    for budget in (None, 60_000, 35_000):
        runs = [simulate(MIXED, YEARS, random.Random(seed), budget) for seed in range(RUNS)]
        course = project(model_of(MIXED, YEARS), Spending(budget and np.full(YEARS, budget)))
        gaps = []
        for name in names:
            theirs, ours = np.mean([run[name] for run in runs], 0), getattr(course, name).sum(1)
            gaps.append(
                np.max(np.abs(ours - theirs) / (theirs.max() if name == "waiting" else theirs))
            )
        print(f"| {budget or 'none'} | {' | '.join(f'{gap:.1%}' for gap in gaps)} |")


def timed_plan(ingested: Path, folder: Path, years: int) -> tuple[float, float]:
    """The seconds of a first plan with an outlook of so many years, and those of its own steps."""
    copytree(ingested, folder)
    with (folder / "krplan.toml").open("a") as settings:
        settings.write(f"[outlook]\nyears = {years}\n")
    subprocess.run([KRPLAN, "ingest", folder], check=True, capture_output=True)
    start = perf_counter()
    done = subprocess.run(
        [KRPLAN, "plan", folder, "--verbose"], check=True, capture_output=True, text=True
    )
    steps = re.findall(rf" (?:{'|'.join(STEPS)}): done in ([\d.]+) s", done.stderr)
    return perf_counter() - start, sum(map(float, steps))


def cost(sizes: list[int]) -> None:
    print(f"\n| items | plan with {YEARS} years, s | its steps, s | they add | with 3, s |")
    print("| ---: | ---: | ---: | ---: | ---: |")
    for items in sizes:
        with TemporaryDirectory() as scratch:
            folder = Path(scratch) / "project"
            write_project(folder, items)
            path = folder / "reference" / "equipment_types.csv"
            types = pd.read_csv(path)
            new_price = (5 * types["kr_cost"]).round(2)
            types.assign(service_life_years=35, replacement_cost=new_price).to_csv(
                path, index=False
            )
            subprocess.run([KRPLAN, "ingest", folder], check=True, capture_output=True)
            rounds = [
                [timed_plan(folder, Path(scratch) / f"{at}-{years}", years) for years in (YEARS, 3)]
                for at in range(ROUNDS)
            ]
        plan, own = (median(long[part] for long, _ in rounds) for part in (0, 1))
        short = median(short[0] for _, short in rounds)
        print(f"| {items:,} | {plan:.1f} | {own:.2f} | {own / (plan - own):.1%} | {short:.1f} |")


if __name__ == "__main__":
    against_relife()
    against_single_items()
    cost([int(each) for each in sys.argv[1:]] or list(SIZES))
