"""A finding for a forecast that is far outside the fleet's own history, with the reason."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from krplan.arrays import Floats, Ints
from krplan.messages import Message, joined
from krplan.risk.recent import miss
from schemas.findings import Finding
from schemas.fleet import Fleet
from schemas.forecast import Forecast, of_strategy

_YEARS_COMPARED = 10
# Far is this factor beyond any past year, and three standard deviations of sampling error.
_FAR_FACTOR = 1.5
_FAR_MISS = 1.5
_TELLING_NOTES = ("steep", "norm_only", "no_events", "few_events", "silent_reports", "unsettled")


def unusual_findings(fleet: Fleet, forecast: Forecast) -> list[Finding]:
    """`forecast_unusual`, for the chosen strategy's year that lies furthest out."""
    chosen = fleet.settings.plan.strategy
    ends = forecast.lives["end_year"].dropna().to_numpy(np.int64)
    ends = ends[ends > fleet.year - _YEARS_COMPARED]
    if not len(ends):
        return []
    past = np.bincount(ends, minlength=fleet.year + 1)[ends.min() :]
    totals = of_strategy(forecast.totals, chosen)
    need = (totals["count"] + totals["obsolete"]).to_numpy()
    far = _how_far(need, past)
    if not far.any():
        return []
    total, high = totals.iloc[far.argmax()], need[far.argmax()] > past.max()
    message = Message(
        "unusual.finding",
        strategy=chosen,
        need=need[far.argmax()],
        year=total["year"],
        least=past.min(),
        most=past.max(),
        first_year=ends.min(),
        last_year=fleet.year,
        reasons=list(_reasons(forecast, total, past, high=high)),
    )
    value = f"{total['year']}: {total['count']:.1f}"
    return fleet.settings.gate.findings(
        "forecast_unusual", message, column="count", value=value, report_year=fleet.year
    )


def _how_far(counts: Floats, past: Ints) -> Floats:
    """0 for a count that is not far from the range of `past`."""
    nearest = np.clip(counts, past.min(), past.max())
    beyond = (counts > _FAR_FACTOR * nearest) | (nearest > _FAR_FACTOR * counts)
    return miss(counts, nearest) * (beyond & (miss(counts, nearest) > _FAR_MISS))


def _reasons(
    forecast: Forecast, total: "pd.Series[Any]", past: Ints, *, high: bool
) -> Iterator[Message]:
    if pd.isna(total["model_weight"]):
        overdue = of_strategy(forecast.totals, total["strategy"])["overdue"].sum()
        yield Message("unusual.many_due") if high else Message("unusual.few_due", overdue=overdue)
    else:
        yield Message(
            "unusual.weighed",
            model=total["model"],
            weight=total["model_weight"],
            recent=total["recent"],
        )
        if total["model_weight"] < 1 and _how_far(total["recent"], past):
            yield Message("unusual.recent_high" if high else "unusual.recent_low")
        elif high:
            first = _in_first_life(forecast, total["year"]) > total["count"] / 2
            yield Message("unusual.first_wave" if first else "unusual.later_wave")
        else:
            yield Message("unusual.lull")
    if high:
        yield _leading_type(forecast, total)


def _in_first_life(forecast: Forecast, year: int) -> float:
    """The KRs expected in `year` that are their item's first."""
    item, lives, chances = ["equipment_type", "item_id"], forecast.lives, forecast.chances
    first = lives.loc[lives["first"] & (lives["outcome"] == "running"), item]
    return float(chances[chances["year"] == year].merge(first, on=item)["next_kr"].sum())


def _leading_type(forecast: Forecast, total: "pd.Series[Any]") -> Message:
    volumes, fits = forecast.volumes, forecast.parameters
    own = volumes[(volumes["strategy"] == total["strategy"]) & (volumes["year"] == total["year"])]
    need = (own["count"] + own["obsolete"]).set_axis(own["equipment_type"])
    name = need.idxmax()
    fit = fits[(fits["strategy"] == total["strategy"]) & (fits["equipment_type"] == name)]
    keys = fit["note_keys"].fillna("").iloc[0].split()
    notes = [Message(key) for key in keys if key.removeprefix("fit_note.") in _TELLING_NOTES]
    return joined([Message("unusual.leading_type", need=need.max(), name=name), *notes])
