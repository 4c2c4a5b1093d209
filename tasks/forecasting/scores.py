"""How well each contender did in the back-test, and a finding when the chosen one lost."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import special

from krplan.arrays import Floats
from krplan.messages import Message, joined
from schemas.findings import Finding
from schemas.fleet import Fleet
from schemas.forecast import (
    CONTENDERS,
    COUNT_DECIMALS,
    NAIVE,
    Backtest,
    Scores,
    ScoresByType,
    ScoresByYearsAhead,
)

_FORECAST = ["origin_year", "year"]
# The share of outcomes that an interval, or a margin of noise, leaves out.
_ALPHA = 0.1
# To forecast none has an error of 1, which beats any forecast that is twice too high.
_LEAST_CREDIBLE_BIAS = -0.5
# A loss within noise is still told if the winner's error is under this share of the loser's.
_CLEAR_LEAD = 0.8


def score(
    rows: pd.DataFrame, total_bounds: pd.DataFrame, later: Sequence[pd.DataFrame] = ()
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The scores in all, by years ahead and by type.

    `total_bounds` has `risk`'s `low` and `high` for all types, by origin and year. `later` are
    totals of the years after the period, which count only by years ahead.
    """
    if rows.empty:
        return Scores.build(), ScoresByYearsAhead.build(), ScoresByType.build()
    rows = rows.assign(strategy=pd.Categorical(rows["strategy"], CONTENDERS))
    totals = rows.groupby(["strategy", *_FORECAST], as_index=False)[["forecast", "actual"]].sum()
    bounds = total_bounds.assign(strategy=pd.Categorical(["risk"] * len(total_bounds), CONTENDERS))
    totals = totals.merge(bounds, how="left", on=["strategy", *_FORECAST])

    scores, of_cells = _measures(totals), _measures(rows)
    scores["origins"] = totals["origin_year"].nunique()
    scores[["error_by_type", "coverage_by_type"]] = of_cells[["error", "coverage"]]
    if scores["error"].notna().any():
        best = _credible(scores)["error"].idxmin() if len(_credible(scores)) else "risk"
        scores["noise"] = _noise(totals, best)
        behind = (scores["error"] - scores["error"][best]).abs()
        scores["within_noise"] = (~(behind > scores["noise"])).astype("boolean")
        scores.loc[best, ["noise", "within_noise"]] = None

    def tidy(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.round(COUNT_DECIMALS).reset_index()

    return (
        Scores.build(tidy(scores)),
        ScoresByYearsAhead.build(tidy(_by_years_ahead(totals, later))),
        ScoresByType.build(tidy(_measures(rows, "equipment_type"))),
    )


def winners(scores: pd.DataFrame, chosen: str) -> "pd.Series[float]":
    """The errors, best first, of the contenders that beat `chosen` by a whole per cent as shown.

    Empty if the best leads only a little, and within noise. One that forecast under half of
    what happened is no winner.
    """
    scores = scores.set_index("strategy")
    errors = _credible(scores)["error"].sort_values(kind="stable")
    if errors.empty or pd.isna(own := scores["error"].get(chosen)):
        return errors[:0]
    if _within_noise(scores, chosen) and errors.iloc[0] > _CLEAR_LEAD * own:
        return errors[:0]
    return errors[(100 * errors).round() < round(100 * own)]


def strategy_findings(fleet: Fleet, backtest: Backtest) -> list[Finding]:
    """`strategy_lost`, if the chosen strategy has `winners`."""
    chosen, scores = fleet.settings.plan.strategy, backtest.scores.set_index("strategy")
    better, gate = winners(backtest.scores, chosen), fleet.settings.gate
    if better.empty:
        return []
    usable = better.index.drop(list(NAIVE), errors="ignore")
    noise = Message("strategy_lost.noise") if _within_noise(scores, chosen) else ""
    remedy = (
        Message("strategy_lost.switch", name=usable[0])
        if len(usable)
        else Message("strategy_lost.check")
    )
    message = Message(
        "strategy_lost.finding",
        chosen=chosen,
        error=scores["error"][chosen],
        others=[
            Message("strategy_lost.other", error=error, name=name) for name, error in better.items()
        ],
        advice=joined([noise, remedy]),
    )
    return gate.findings("strategy_lost", message, value=chosen, report_year=fleet.year)


def _credible(scores: pd.DataFrame) -> pd.DataFrame:
    return scores[scores["error"].notna() & ~(scores["bias"] <= _LEAST_CREDIBLE_BIAS)]


def _within_noise(scores: pd.DataFrame, name: str) -> bool:
    return bool(scores["within_noise"].fillna(False)[name])


def _by_years_ahead(totals: pd.DataFrame, later: Sequence[pd.DataFrame]) -> pd.DataFrame:
    parts = []
    for part in (totals, *([pd.concat(later, ignore_index=True)] if later else [])):
        part = part.assign(
            strategy=pd.Categorical(part["strategy"], CONTENDERS),
            years_ahead=part["year"] - part["origin_year"],
        )
        parts.append(_measures(part.sort_values("strategy", kind="stable"), "years_ahead"))
    return pd.concat(parts).sort_index()


def _measures(cells: pd.DataFrame, *keys: str) -> pd.DataFrame:
    """By contender and `keys`. Each contender has the same cells, in the same order."""
    forecast, actual, low, high = (
        cells[name].to_numpy(np.float64, na_value=np.nan)
        for name in ("forecast", "actual", "low", "high")
    )
    outside = np.maximum(np.maximum(low - actual, actual - high), 0)
    # Cells with nothing forecast and nothing ended, as of a type not yet held, would flatter it.
    counted = ~np.isnan(low) & ((forecast > 0) | (actual > 0))
    # The best guess at the true means: `risk`'s forecasts, brought to the level of what happened.
    risk = (cells["strategy"] == "risk").to_numpy()
    means = forecast[risk] * actual[risk].sum() / max(forecast[risk].sum(), 1e-9)
    terms = {
        "actual": actual,
        "error": np.abs(forecast - actual),
        "bias": forecast - actual,
        "chance_error": np.resize(_poisson_miss(means), len(cells)),
        "interval_score": high - low + 2 / _ALPHA * outside,
        "coverage": counted & (outside == 0),
        "counted": counted,
    }
    groups = [cells[key] for key in ("strategy", *keys)]
    sums = pd.DataFrame(terms, cells.index).groupby(groups).sum(min_count=1)
    shares = sums.div(sums["actual"].where(sums["actual"] > 0), axis=0)
    coverage = sums["coverage"] / sums["counted"].where(sums["counted"] > 0)
    return shares.assign(actual=sums["actual"], coverage=coverage)


def _poisson_miss(mean: Floats) -> Floats:
    """E|X − μ| = 2 μ P(X = ⌊μ⌋) for a Poisson count X."""
    whole = np.floor(mean)
    return 2 * mean * np.exp(special.xlogy(whole, mean) - mean - special.gammaln(whole + 1))


def _noise(totals: pd.DataFrame, best: str) -> "pd.Series[float]":
    """The 90% margin of each contender's difference in error from `best`.

    It is Diebold and Mariano's test. Forecasts of one year, or from one origin, err together, so
    the variance is the larger of those clustered by each.
    """
    missed = totals.assign(miss=(totals["forecast"] - totals["actual"]).abs())
    wide = missed.pivot_table("miss", _FORECAST, "strategy")
    difference = wide.sub(wide[best], axis=0)
    margins = []
    for key in _FORECAST:
        sums = (difference - difference.mean()).groupby(key).sum()
        margins.append(
            special.stdtrit(len(sums) - 1, 1 - _ALPHA / 2) * sums.std() * len(sums) ** 0.5
        )
    ended = totals.loc[totals["strategy"] == best, "actual"].sum()
    return pd.concat(margins, axis=1).max(axis=1, skipna=False) / ended
