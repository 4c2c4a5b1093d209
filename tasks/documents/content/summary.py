"""The plan in a few sentences, from which each document makes its opening."""

from schemas.funding import FULFILLED
from tasks.documents.content import caveats
from tasks.documents.view import View
from tasks.texts.blocks import Block, Bullets, Paragraph
from tasks.texts.wording import NO_BREAK

_FEW_ORIGINS = 3


def summary(view: View) -> list[Block]:
    return [
        *caveats.notices(view),
        *goal(view),
        *put_forward(view),
        Paragraph(forecast_in_words(view)),
        Paragraph(how_sure(view)),
        *need(view),
    ]


def goal(view: View) -> list[Paragraph]:
    typed = view.plan.fleet.settings.plan.goal.strip()
    return [Paragraph(view.words("goal", goal=typed))] if typed else []


def put_forward(view: View) -> list[Paragraph]:
    if not view.has_need:
        return []
    return [Paragraph(_outcome(view, view.main_variant, "summary.put_forward"))]


def forecast_in_words(view: View) -> str:
    words, whole = view.words, view.whole
    sentences = [
        words(
            "summary.expected" if whole["count"] else "summary.none",
            period=view.period,
            count=expected_count(view),
            cost=words.rough_amount(whole["cost"]),
        )
    ]
    if whole["high"]:
        sentences.append(words("summary.interval", count=count_range(view), cost=cost_range(view)))
    return " ".join([*sentences, *beside(view)])


def expected_count(view: View) -> str:
    """A fraction of a KR is worth stating only where there are few."""
    count = view.whole["count"]
    return view.words.number(count, 1 if count < 10 and count % 1 else 0)


def count_range(view: View) -> str:
    low, high = view.whole["low"], view.whole["high"]
    return f"{view.words.number(low)}–{view.words.number(high)}"


def cost_range(view: View) -> str:
    low, high = view.whole["cost_low"], view.whole["cost_high"]
    return f"{view.words.rough_range(low, high)}{NO_BREAK}{view.words.currency}"


def beside(view: View) -> list[str]:
    """The items that stand beside V(t) and not in it, and how much of the need is not new."""
    words, need = view.words, view.plan.funding.proposal
    carried = int(((need["variant"] == "required") & (need["basis"] == "carried")).sum())
    return [
        words(f"summary.{name}", count=words.number(view.whole[name]))
        for name in ("backlog", "overdue", "obsolete")
        if view.whole[name] >= 0.5
    ] + [words("changes.carried_count", count=words.number(carried))] * bool(carried)


def how_sure(view: View) -> str:
    words = view.words
    score = view.scores.get(view.strategy)
    if score is None:
        return words("sure.untested")
    error = words("sure.error", error=words.percent(score["error"]))
    return " ".join([*thin_record(view), error, *track_record(view)])


def thin_record(view: View) -> list[str]:
    """What must be said before the back-test's error, if it comes from very few years."""
    origins = view.scores[view.strategy]["origins"]
    return [view.words("sure.few_origins", origins=origins)] if origins < _FEW_ORIGINS else []


def track_record(view: View) -> list[str]:
    """What puts the chosen strategy's back-test error in perspective."""
    words, score = view.words, view.scores[view.strategy]
    sentences = []
    if naive := view.scores.get("last_year"):
        sentences.append(words("sure.naive", error=words.percent(naive["error"])))
    if score["coverage"] is not None:
        sentences.append(words("sure.coverage", coverage=words.percent(score["coverage"])))
    return sentences


def need(view: View) -> list[Block]:
    """A line for each variant: what it costs and what it leaves undone."""
    words = view.words
    if not view.has_need:
        return [Paragraph(words("variants.no_need"))]
    lines = [
        _outcome(view, name, "summary.main" if name == view.main_variant else "summary.variant")
        for name in view.variants
    ]
    return [Paragraph(words("summary.variants")), Bullets(lines)]


def _outcome(view: View, name: str, key: str) -> str:
    words, variant = view.words, view.variants[name]
    outcome = words(
        key,
        variant=view.variant_name(name),
        cost=words.amount(variant["cost"]),
        done=words.number(variant["done"]),
        need=words.number(variant["need"]),
    )
    return " ".join([outcome, *shortfalls(view, name)])


def shortfalls(view: View, name: str) -> list[str]:
    """What a variant's totals must not be read without."""
    words, variant, sentences = view.words, view.variants[name], []
    budget = view.plan.fleet.settings.budgets.get(name)
    if budget is not None and (lacking := set(view.years) - set(budget)):
        sentences.append(words("summary.no_budget", years=words.years(lacking)))
    if variant["status"] == "infeasible":
        sentences.append(words("summary.infeasible"))
    elif name == "required" and variant["unfunded"]:
        sentences.append(words("summary.not_money"))
    outcomes = view.plan.funding.decision_outcomes
    if unmet := ((outcomes["variant"] == name) & ~outcomes["outcome"].isin(FULFILLED)).sum():
        sentences.append(words("decisions.unmet", count=words.number(unmet)))
    return sentences
