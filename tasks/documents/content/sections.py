"""The account of a plan, section by section. The note and the page both tell it."""

from collections import defaultdict
from decimal import Decimal

from krplan.version import __version__
from schemas.forecast import NAIVE
from schemas.funding import FULFILLED
from schemas.table import records
from tasks.documents.content import evidence, figures, proposal_checks, tables
from tasks.documents.content.tabulate import largest_first
from tasks.documents.view import View
from tasks.texts.blocks import Block, Bullets, Facts, Paragraph
from tasks.texts.wording import NO_BREAK

_FEW_ORIGINS = 3
_NAMES_LISTED = 12
_UNITS_LISTED = 40


def summary(view: View) -> list[Block]:
    return [
        *left_out(view),
        *goal(view),
        *put_forward(view),
        Paragraph(forecast_in_words(view)),
        Paragraph(how_sure(view)),
        *need(view),
    ]


def left_out(view: View) -> list[Paragraph]:
    """A banner, if the plan is for a part of the fleet."""
    words, units = view.words, view.units_left_out
    if not units:
        return []
    names = [f"{unit}{NO_BREAK}({words.number(items)})" for unit, items in units.items()]
    banner = words(
        "summary.left_out",
        year=view.plan.fleet.year,
        units=listed(view, names),
        missing=words.number(sum(units.values())),
        held=words.number(len(view.plan.fleet.held)),
    )
    return [Paragraph(banner, "alert")]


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


def basis(view: View) -> list[Facts]:
    words, plan = view.words, view.plan
    fleet, settings = plan.fleet, plan.fleet.settings
    first_year = int(fleet.rows["report_year"].min()) if len(fleet.rows) else fleet.year
    values = {
        "period": view.period,
        "position": words("basis.date", year=fleet.year),
        "reports": words.span(fleet.reported_since or first_year, fleet.year),
        **({"log": words.span(logged[0], logged[-1])} if (logged := fleet.log_years) else {}),
        "units": words.number(fleet.held["unit_id"].nunique()),
        "types": words.number(fleet.held["equipment_type"].nunique()),
        "items": words.number(len(fleet.held)),
        "strategy": view.strategy_name(view.strategy),
        "base_year": str(settings.prices.base_year or fleet.year),
        "inflation": _inflation(view),
        "run": plan.run_id,
        "made": f"{words.moment(plan.made_at)}, {plan.made_by}",
        "program": f"krplan {__version__}",
        "approval": view.status,
        "digest": plan.digest,
        "record_hash": plan.approval.plan_hash if plan.approval else "",
    }
    return [Facts([(words(f"basis.{key}"), value) for key, value in values.items() if value])]


def _inflation(view: View) -> str:
    def percent(rate: Decimal) -> str:
        return view.words("percent", number=view.words.real(float(rate * 100)))

    rates = view.plan.fleet.settings.prices.inflation
    if isinstance(rates, dict):
        return "; ".join(f"{year}: {percent(rate)}" for year, rate in sorted(rates.items()))
    return percent(rates)


def review(view: View) -> list[Block]:
    past = tables.past_years(view)
    return [
        Paragraph(view.words("review.lead", year=view.plan.fleet.year)),
        tables.holdings(view),
        past if past.length else Paragraph(view.words("review.no_past"), "aside"),
    ]


def method(view: View) -> list[Block]:
    words = view.words
    others = [name for name in view.strategies[1:] if name not in NAIVE]
    return [
        Paragraph(words("method.lead")),
        Paragraph(words(f"method.{view.strategy}")),
        Paragraph(words("method.others")),
        Bullets([words(f"method.{name}_brief") for name in others]),
        Paragraph(words("method.money")),
    ]


def lifetimes(view: View) -> list[Block]:
    types_by_note = defaultdict(list)
    for row in records(view.chosen(view.plan.forecast.parameters)):
        for key in (row["note_keys"] or "").split():
            types_by_note[key].append(row["equipment_type"])
    notes = [f"{listed(view, types)}. {view.notes(key)}" for key, types in types_by_note.items()]
    if not notes:
        return [tables.lifetimes(view)]
    return [tables.lifetimes(view), Paragraph(view.words("method.notes")), Bullets(notes)]


def listed(view: View, names: list[str], limit: int = _NAMES_LISTED) -> str:
    shown = ", ".join(names[:limit])
    more = len(names) - limit
    return view.words("and_more", names=shown, more=view.words.number(more)) if more > 0 else shown


def results(view: View) -> list[Block]:
    return [
        tables.years(view),
        figures.outlook(view),
        *evidence.parts(view),
        tables.volumes(view),
        tables.costs(view),
        largest_first(tables.unit_costs(view)).head(_UNITS_LISTED, view.words),
        tables.strategies(view),
    ]


def backtest(view: View) -> list[Block]:
    if not view.scores:
        return [Paragraph(view.words("sure.untested"))]
    lead = [view.words("backtest.lead")]
    if years := view.absences.partial_years():
        lead.append(view.words("backtest.partial", years=view.words.years(years)))
    blocks: list[Block] = [Paragraph(" ".join(lead)), tables.scores(view), *evidence.noise(view)]
    if len(view.plan.backtest.scores_by_years_ahead):
        blocks.append(evidence.by_years_ahead(view))
    has_course = view.plan.backtest.backtest["origin_year"].nunique() > 1
    return [*blocks, figures.backtest(view)] if has_course else blocks


def variants(view: View) -> list[Block]:
    words, settings = view.words, view.plan.fleet.settings
    if not view.has_need:
        return [Paragraph(words("variants.no_need"))]
    lead = [words("variants.need_overdue" if settings.plan.include_overdue else "variants.need")]
    if view.strategy == "risk":
        lead.append(words("variants.named"))
    if (view.plan.funding.proposal["basis"] == "carried").any():
        lead.append(words("changes.keep_place" if view.strategy == "risk" else "changes.carried"))
    blocks: list[Block] = [
        Paragraph(" ".join(lead)),
        Paragraph(words("variants.limits")),
        Bullets([_meaning(view, name) for name in view.variants]),
        tables.variants(view),
        tables.variant_years(view),
        tables.handed_on(view),
        *proposal_checks.sufficient_money(view),
        tables.proposed(view),
    ]
    if view.plan.funding.variant_years["waiting"].any():
        blocks.append(figures.waiting(view))
    if len(view.plan.funding.sensitivity):
        blocks += [tables.sensitivity(view), figures.sensitivity(view)]
    return [*blocks, tables.reasons(view), tables.solver(view)]


def _meaning(view: View, variant: str) -> str:
    settings = view.plan.fleet.settings
    key = "budgeted" if variant in settings.budgets else variant
    share = view.words("percent", number=view.words.real(100 * settings.plan.max_waiting_share))
    return view.words(f"variants.{key}", variant=view.variant_name(variant), share=share)
