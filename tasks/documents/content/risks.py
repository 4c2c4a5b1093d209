"""What could make the plan wrong, in the figures of this run."""

from collections.abc import Iterator

from schemas.table import records
from tasks.documents.content.summary import thin_record
from tasks.documents.view import View
from tasks.forecasting.scores import winners
from tasks.texts.blocks import Block, Bullets

_FEW_EVENTS = 5
_POOR_COVERAGE = 0.8
_NOTABLE_BIAS = 0.1
_NOTABLE_SHARE = 0.05


def risks(view: View) -> list[Block]:
    lines = [
        *_uncertainty(view),
        *_track_record(view),
        *_thin_evidence(view),
        *_funding(view),
        *([view.words("risk.waived")] if view.plan.waivers else []),
        view.words("risk.assumptions"),
    ]
    return [Bullets(lines)]


def better_strategy(view: View) -> str | None:
    """A warning, if another strategy did better in the back-test than the chosen one."""
    better = winners(view.plan.backtest.scores, view.strategy)
    if better.empty:
        return None
    own, best = view.scores[view.strategy]["error"], better.index[0]
    return view.words(
        "risk.lost",
        strategy=view.strategy_name(best),
        best=view.words.percent(view.scores[best]["error"], 1),
        own=view.words.percent(own, 1),
    )


def _uncertainty(view: View) -> Iterator[str]:
    words, whole = view.words, view.whole
    if whole["cost_high"] is None:
        yield words("risk.no_interval")
        yield words("risk.next_only")
    elif whole["cost_high"] > whole["cost"]:
        yield words(
            "risk.dearer",
            high=words.rough_amount(whole["cost_high"]),
            more=words.rough_amount(whole["cost_high"] - whole["cost"]),
        )


def _track_record(view: View) -> Iterator[str]:
    words = view.words
    score = view.scores.get(view.strategy)
    if score is None:
        yield words("sure.untested")
        return
    if lost := better_strategy(view):
        yield lost
    yield from thin_record(view)
    if score["bias"] is not None and abs(score["bias"]) >= _NOTABLE_BIAS:
        key = "risk.too_high" if score["bias"] > 0 else "risk.too_low"
        yield words(key, bias=words.percent(abs(score["bias"])))
    if score["coverage"] is not None and score["coverage"] < _POOR_COVERAGE:
        yield words("risk.coverage", coverage=words.percent(score["coverage"]))


def _thin_evidence(view: View) -> Iterator[str]:
    if not view.fits_distribution or not view.whole["cost"]:
        return
    fits = view.chosen(view.plan.forecast.parameters)
    thin = fits.loc[fits["events"] < _FEW_EVENTS, "equipment_type"]
    costs = view.volumes.groupby("equipment_type")["cost"].sum()
    costs = costs[costs.index.isin(thin) & (costs > 0)]
    if (share := costs.sum() / view.whole["cost"]) >= _NOTABLE_SHARE:
        types = view.words.number(len(costs))
        yield view.words("risk.thin", types=types, share=view.words.percent(share))


def _funding(view: View) -> Iterator[str]:
    words, settings = view.words, view.plan.fleet.settings
    items = view.chosen(view.plan.forecast.items[["strategy", "state", "basis"]])
    left_out = int(((items["state"] == "overdue") & items["basis"].isna()).sum())
    if left_out and not settings.plan.include_overdue:
        yield words("risk.overdue", count=words.number(left_out))
    for variant in records(view.plan.funding.variants):
        name = view.variant_name(variant["variant"])
        if variant["variant"] == view.main_variant and variant["unfunded"]:
            yield words("risk.unfunded", variant=name, count=words.number(variant["unfunded"]))
        if variant["variant"] == view.main_variant and variant["chance_suffices"] is not None:
            yield words(
                "risk.suffices",
                variant=name,
                probability=words.probability(variant["chance_suffices"]),
            )
        if variant["status"] in ("infeasible", "time_limit"):
            status = words.name("variant_status", variant["status"])
            yield words(
                "risk.solver", variant=name, status=status, note=view.note_of(variant)
            ).strip()
