"""What ranks the items, what the reports say of G and E, and how well past lists did."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from schemas.table import records
from tasks.documents.content.tabulate import tabulate
from tasks.documents.view import View
from tasks.forecasting.list_scores import overall_scores
from tasks.texts.blocks import Block, Bullets, Grid, Paragraph
from tasks.texts.effect_words import effect_message, time_scale

_MOST_NAMED = 15


def effects(view: View) -> list[Block]:
    found, words = view.plan.forecast.effects, view.words
    used = found["hazard_ratio"].notna().any()
    blocks: list[Block] = [Paragraph(words("effects.lead" if used else "effects.age_only"))]
    # That past KRs tell nothing is no news.
    found = found[(found["kind"] != "unused") | (found["report_column"] != "kr_count")]
    meters, others = found[found["kind"] == "meter"], found[found["kind"] != "meter"]
    told = others[others["equipment_type"].isna()].head(_MOST_NAMED)
    lines = [*_time_scales(view, meters), *(_sentence(view, effect) for effect in records(told))]
    if len(told) < len(others) or len(meters) > _MOST_NAMED:
        lines.append(words("effects.more"))
    if lines:
        blocks.append(Bullets(lines))
    return [*blocks, *_past_lists(view), *_coefficients(view)]


def effect_tables(view: View) -> list[Grid]:
    """For the workbook."""
    found = view.plan.forecast.effects
    found = found.assign(effect=[_sentence(view, effect) for effect in records(found)])
    names = "report_column equipment_type? hazard_ratio ratio_low effect"
    blocks = (*_past_lists(view), *_coefficients(view))
    return [tabulate(view, "effects", found, names), *(b for b in blocks if isinstance(b, Grid))]


def _time_scales(view: View, meters: pd.DataFrame) -> Iterator[str]:
    words = view.words
    for key, alike in meters.groupby(meters["use_weight"].map(time_scale)):
        names = [*alike["equipment_type"].head(_MOST_NAMED), "…"][: len(alike)]
        ends = (words.number(alike["hazard_ratio"].agg(end), 2) for end in ("min", "max"))
        yield words(f"effects.{key}", types=", ".join(names), ratio="–".join(dict.fromkeys(ends)))


def _sentence(view: View, effect: dict[str, Any]) -> str:
    return view.words.say(effect_message(effect, partial(view.words.real, digits=3)))


def _past_lists(view: View) -> Iterator[Block]:
    words, backtest = view.words, view.plan.backtest
    if not backtest.list_scores["needed"].any():
        return
    scores = overall_scores(backtest.list_scores)
    risk, by_age = records(scores)
    differ = risk["brier"] != by_age["brier"]
    scores = scores if differ else scores.tail(1)
    if risk["hit_share"] is not None:
        hits, base = words.percent(risk["hit_share"]), words.percent(risk["needed_share"])
        lines = [words("effects.list", hits=hits, base=base)]
        if differ and by_age["hit_share"] is not None:
            lines.append(words("effects.list_by_age", hits=words.percent(by_age["hit_share"])))
        yield Paragraph(" ".join(lines))
    yield tabulate(
        view, "list_scores", scores, "ranking auc hit_share brier", note=words("effects.auc")
    )
    yield _calibration(view, differ)


def _calibration(view: View, with_age_alone: bool) -> Grid:
    words, bands = view.words, view.plan.backtest.calibration
    shares = {f"{name}_share": bands[name] / bands["items"] for name in ("expected", "needed")}
    bands = bands.assign(**shares).set_index(["ranking", "band_from", "band_to"])
    both = bands.loc["risk"].join(bands.loc["age_alone"].add_prefix("age_"), how="outer")
    labels = [f"{words.number(100 * low)}–{words.percent(high)}" for low, high in both.index]
    names = "band items expected_share needed_share"
    names += " age_items age_expected_share age_needed_share" * with_age_alone
    return tabulate(view, "calibration", both.assign(band=labels), names)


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
