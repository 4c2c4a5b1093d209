"""The back-test of the list: whether the items ranked high were those that then needed KR."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from krplan.arrays import Bools, Floats, Ints
from krplan.ranking import auc, named_share
from krplan.years import round_half_up
from schemas.effects import RANKINGS, Calibration, ListScores
from schemas.forecast import COUNT_DECIMALS

_BANDS = np.array([0, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1])


class PastList(NamedTuple):
    """The items in service at an origin, over the `years` since that the reports can check.

    `probabilities` are those of each of `RANKINGS`.
    """

    origin_year: int
    years: int
    type: Ints
    probabilities: list[Floats]
    needed: Bools


class ScoredList(NamedTuple):
    """By ranking: its row of `ListScores`, and its items, expected and needed KRs by band."""

    scores: list[dict[str, Any]]
    bands: Floats


def score_list(past: PastList) -> ScoredList:
    scores: list[dict[str, Any]] = []
    bands = []
    for ranking, probability in zip(RANKINGS, past.probabilities, strict=True):
        repeats = scores and np.array_equal(probability, past.probabilities[0])
        scores.append((scores[0] if repeats else _score(past, probability)) | {"ranking": ranking})
        band = np.digitize(probability, _BANDS[1:-1])
        sums = (None, probability, past.needed)
        bands.append([np.bincount(band, weights, len(_BANDS) - 1) for weights in sums])
    return ScoredList(scores, np.array(bands))


def list_tables(lists: Sequence[ScoredList]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`ListScores` and `Calibration`."""
    if not lists:
        return ListScores.build(), Calibration.build()
    scores = [each.scores[place] for place in range(len(RANKINGS)) for each in lists]
    bands = np.sum([each.bands for each in lists], axis=0)
    ranking, band = np.nonzero(bands[:, 0])
    items, expected, needed = bands[ranking, :, band].T
    calibration = {
        "ranking": np.array(RANKINGS)[ranking],
        "band_from": _BANDS[band],
        "band_to": _BANDS[band + 1],
        "items": items,
        "expected": expected.round(COUNT_DECIMALS),
        "needed": needed,
    }
    return ListScores.build(scores).round(COUNT_DECIMALS), Calibration.build(calibration)


def _score(past: PastList, probability: Floats) -> dict[str, Any]:
    counts = round_half_up(np.bincount(past.type, probability))
    return {
        "origin_year": past.origin_year,
        "years": past.years,
        "items": len(probability),
        "needed": past.needed.sum(),
        "expected": probability.sum(),
        "auc": auc(probability, past.needed),
        "named": counts.sum(),
        "named_needed": named_share(probability, past.type, counts) @ past.needed,
        "brier": np.mean((probability - past.needed) ** 2),
    }


def overall_scores(list_scores: pd.DataFrame) -> pd.DataFrame:
    """By ranking, over all origins. Each origin's AUC counts by the items that needed KR."""
    weight = list_scores["needed"].where(list_scores["auc"].notna(), 0)
    sums = list_scores.assign(
        weight=weight,
        auc=list_scores["auc"] * weight,
        brier=list_scores["brier"] * list_scores["items"],
    )
    sums = sums.groupby("ranking", sort=False).sum()
    shares = {
        "auc": sums["auc"] / sums["weight"],
        "hit_share": sums["named_needed"] / sums["named"],
        "needed_share": sums["needed"] / sums["items"],
        "brier": sums["brier"] / sums["items"],
    }
    return pd.DataFrame(shares).reset_index()
