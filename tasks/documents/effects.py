"""What ranks the items, what the reports say of G and E, and how well past lists did."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from tasks.documents.blocks import Block, Bullets, Paragraph, Table
from tasks.documents.tabulate import tabulate
from tasks.documents.view import View, records
from tasks.forecasting.list_scores import overall_scores
from tasks.texts.effect_words import effect_sentence

_MOST_EFFECTS = 15


def effects(view: View) -> list[Block]:
    found, words = view.plan.forecast.effects, view.words
    blocks: list[Block] = [Paragraph(words("effects.lead" if _used(view) else "effects.age_only"))]
    # Those of the whole fleet come first. That past KRs tell nothing is no news.
    found = found[(found["kind"] != "unused") | (found["report_column"] != "kr_count")]
    found = found.sort_values("equipment_type", key=pd.Series.notna, kind="stable")
    lines = [_sentence(view, effect) for effect in records(found.head(_MOST_EFFECTS))]
    if len(found) > _MOST_EFFECTS:
        lines.append(words("effects.more", count=words.number(len(found) - _MOST_EFFECTS)))
    if lines:
        blocks.append(Bullets(lines))
    return [*blocks, *_past_lists(view), *_coefficients(view)]


def effect_tables(view: View) -> list[Table]:
    """For the workbook."""
    found = view.plan.forecast.effects
    found = found.assign(effect=[_sentence(view, effect) for effect in records(found)])
    names = "report_column equipment_type? hazard_ratio ratio_low effect"
    blocks = (*_past_lists(view), *_coefficients(view))
    return [tabulate(view, "effects", found, names), *(b for b in blocks if isinstance(b, Table))]


def _used(view: View) -> bool:
    return bool(view.plan.forecast.effects["hazard_ratio"].notna().any())


def _sentence(view: View, effect: dict[str, Any]) -> str:
    return effect_sentence(effect, view.words.language, partial(view.words.real, digits=3))


def _past_lists(view: View) -> Iterator[Block]:
    words, backtest = view.words, view.plan.backtest
    if not backtest.list_scores["needed"].any():
        return
    scores, bands = overall_scores(backtest.list_scores), backtest.calibration
    risk, by_age = records(scores)
    if differ := risk["brier"] != by_age["brier"]:
        bands = bands.sort_values("band_from", kind="stable")
    else:
        scores, bands = (each[each["ranking"] == "age_alone"] for each in (scores, bands))
    if risk["hit_share"] is not None:
        hits, base = words.percent(risk["hit_share"]), words.percent(risk["needed_share"])
        lines = [words("effects.list", hits=hits, base=base)]
        if differ and by_age["hit_share"] is not None:
            lines.append(words("effects.list_by_age", hits=words.percent(by_age["hit_share"])))
        yield Paragraph(" ".join(lines))
    yield tabulate(
        view, "list_scores", scores, "ranking auc hit_share brier", note=words("effects.auc")
    )
    shares = {f"{name}_share": bands[name] / bands["items"] for name in ("expected", "needed")}
    names = "band_from ranking items expected_share needed_share"
    yield tabulate(view, "calibration", bands.assign(**shares), names, keys=2)


def _coefficients(view: View) -> Iterator[Block]:
    words, found = view.words, view.plan.forecast.coefficients
    if found.empty:
        return
    found = found.fillna({"level": words("effects.blank")})
    lines = [
        words(
            "effects.disagrees",
            level=row["level"],
            column=words.name("column", row["report_column"]).lower(),
            coefficient=words.number(row["coefficient"], 2),
            estimate=words.number(row["estimate"], 2),
        )
        for row in records(found[found["verdict"] == "disagrees"])
    ]
    yield Paragraph(" ".join([words("effects.coefficients"), *lines]))
    names = "report_column level events coefficient estimate estimate_low verdict"
    yield tabulate(view, "coefficients", found, names, keys=2)
