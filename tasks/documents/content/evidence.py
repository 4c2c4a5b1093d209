"""What the model and recent counts each gave, and what the back-test can and cannot tell."""

from dataclasses import replace

from schemas.table import plain, records
from tasks.documents.content.tabulate import column, sums, tabulate
from tasks.documents.view import View
from tasks.texts.blocks import Block, Grid, GridColumn, Paragraph

# A share of late KRs under this is not worth a sentence.
_NOTABLY_LATE = 0.05


def parts(view: View) -> list[Block]:
    """Empty unless the chosen strategy weighs a model against recent counts."""
    if view.totals["model_weight"].isna().all():
        return []
    words, (now,) = view.words, records(view.plan.forecast.weights.tail(1))
    if now["discount"] is None:
        return [Paragraph(words("weighing.model_only"))]
    weight = round(now["model_weight"], 2)
    closer = "model_closer" if now["model_record"] < now["recent_record"] else "recent_closer"
    sentences = [
        words("weighing.lead", model=words.percent(weight), recent=words.percent(1 - weight)),
        words(
            "weighing." + ("no_record" if now["model_record"] == now["recent_record"] else closer)
        ),
    ]
    if now["reported_share"] < 1 - _NOTABLY_LATE:
        share = words.percent(now["reported_share"])
        sentences.append(words("weighing.late", year=now["origin_year"], share=share))
    total = sums(view.totals, "model recent count")
    table = tabulate(
        view, "parts", view.totals, "year model recent model_weight count", total=total
    )
    return [Paragraph(" ".join(sentences)), table]


def noise(view: View) -> list[Block]:
    """Who did best, whether that may be luck, and what no forecast could avoid."""
    words, scores = view.words, view.scores
    best = [name for name, row in scores.items() if row["within_noise"] is None]
    if len(best) != 1:
        return []
    near = [view.strategy_name(name) for name, row in scores.items() if row["within_noise"]]
    key = "backtest.within_noise" if near else "backtest.beyond_noise"
    verdict = words(
        key,
        best=view.strategy_name(best[0]),
        others=", ".join(words("quoted", name=name) for name in near),
    )
    chance = words("backtest.chance", error=words.percent(scores[best[0]]["chance_error"]))
    return [Paragraph(f"{verdict} {chance}")]


def by_years_ahead(view: View) -> Grid:
    frame = view.in_order(view.plan.backtest.scores_by_years_ahead)
    names = "strategy years_ahead error bias coverage"
    return tabulate(view, "scores_by_years_ahead", frame, names, keys=2)


def errors_ahead(view: View) -> Grid:
    """The errors of that table alone, with a column for each strategy."""
    scores = view.plan.backtest.scores_by_years_ahead
    wide = scores.pivot(index="years_ahead", columns="strategy", values="error")
    errors = [
        GridColumn(view.strategy_name(name), "share", plain(wide[name]))
        for name in view.strategies
        if name in wide
    ]
    ahead = column(view, wide.index.to_frame(), "years_ahead")
    return Grid(view.words("table.scores_by_years_ahead"), [ahead, *errors])


def by_type(view: View) -> Grid:
    frame = view.in_order(view.plan.backtest.scores_by_type)
    names = "strategy equipment_type actual error chance_error bias coverage"
    return tabulate(view, "scores_by_type", frame, names, keys=2)


def of_each_type(view: View) -> list[Block]:
    return [replace(by_type(view), note=view.words("narrowed.by_type"))]


def weights(view: View) -> Grid:
    names = "origin_year model_weight model_record recent_record reported_share"
    return tabulate(view, "weights", view.plan.forecast.weights, names)
