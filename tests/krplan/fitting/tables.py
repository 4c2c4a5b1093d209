"""Lifetime tables, and their log-likelihood written the plain way with scipy's distributions."""

import numpy as np
import pandas as pd
from hypothesis import strategies as st
from scipy import optimize, stats

from tests.outside_data import lifetime_set

FORMS = ("exact", "whole years", "mixed")


def published(name):
    return dict(pd.read_csv(lifetime_set(name)))


def simulated(form, seed, lives=80, scale=12.0, shape=3.0, late=True):
    """Censored lives; `upper` is infinite for a running one, and `time` for an exact event."""
    random = np.random.default_rng(seed)
    entry = np.maximum(random.integers(-8, 12, lives) - 0.5, 0) * late
    last_seen = np.floor(entry) + random.integers(2, 18, lives) + 0.5
    life = scale * ((entry / scale) ** shape + random.exponential(size=lives)) ** (1 / shape)
    years = np.floor(life + 0.5)
    exact = random.random(lives) < {"exact": 1, "whole years": 0, "mixed": 0.5}[form]
    time = np.where(exact, life, np.maximum(years - 0.5, 0))
    upper = np.where(exact, life, years + 0.5)
    running = life > last_seen
    return {
        "time": np.where(running, last_seen, time),
        "upper": np.where(running, np.inf, upper),
        "entry": entry,
        "count": np.ones(lives),
    }


def from_rows(*rows):
    """Each row is (entry, time, upper, count)."""
    return dict(zip(("entry", "time", "upper", "count"), np.array(rows, float).T, strict=True))


def small_tables(ages, counts):
    """Any few sound rows, however unlike a real fleet."""

    def row(three_ages, kind, new, count):
        entry, time, upper = sorted(three_ages)
        upper = {"running": np.inf, "exact": time, "interval": upper}[kind] or np.inf
        return 0 if new else entry, time, upper, count

    kinds = st.sampled_from(["interval", "running", "exact"])
    rows = st.builds(row, st.tuples(ages, ages, ages), kinds, st.booleans(), counts)
    return st.lists(rows, min_size=2, max_size=8).map(lambda rows: from_rows(*rows))


def log_likelihood(distribution, shape, scale, table):
    time, upper = table["time"], table["upper"]
    with np.errstate(all="ignore"):
        entered, reached, gone = distribution.logsf(
            [table["entry"], time, upper], shape, scale=scale
        )
        within = reached + np.log(-np.expm1(gone - reached))
        terms = np.where(upper == time, distribution.logpdf(time, shape, scale=scale), within)
        return float(np.nan_to_num(table["count"] @ (terms - entered), nan=-np.inf))


def weibull_log_likelihood(shape, scale, table):
    return log_likelihood(stats.weibull_min, shape, scale, table)


def searched(distribution, table, shape, scale):
    """The best shape, scale and log-likelihood that a general minimiser finds from a start."""
    best = optimize.minimize(
        lambda logs: -log_likelihood(distribution, *np.exp(logs), table),
        np.log([shape, scale]),
        method="Nelder-Mead",
        options={"xatol": 1e-6, "fatol": 1e-9},
    )
    assert best.success
    return *np.exp(best.x), -best.fun
