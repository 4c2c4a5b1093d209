"""The sections that tell what a plan rests on."""

from collections import defaultdict
from decimal import Decimal

from krplan.version import __version__
from schemas.forecast import NAIVE
from schemas.table import records
from tasks.documents.content import evidence, figures, tables
from tasks.documents.view import View
from tasks.texts.blocks import Block, Bullets, Facts, Paragraph


def basis(view: View) -> list[Facts]:
    words, plan = view.words, view.plan
    fleet, settings = plan.fleet, plan.fleet.settings
    first_year = int(fleet.rows["report_year"].min()) if len(fleet.rows) else fleet.year
    year_end = settings.plan.year_end
    fiscal = words("basis.fiscal", period=view.period, end=year_end.said)
    values = {
        "period": view.period if year_end.is_calendar else fiscal,
        "position": words.say(year_end.said_of(fleet.year)),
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


def method(view: View) -> list[Block]:
    words = view.words
    others = [name for name in view.strategies[1:] if name not in NAIVE]
    return [
        Paragraph(words("method.lead")),
        Paragraph(words(f"method.{view.strategy}")),
        *evidence.parts(view),
        Paragraph(words("method.others")),
        Bullets([words(f"method.{name}_brief") for name in others]),
        tables.strategies(view),
        Paragraph(words("method.money")),
        *([tables.solver(view)] if view.has_need else []),
    ]


def lifetimes(view: View) -> list[Block]:
    types_by_note = defaultdict(list)
    for row in records(view.chosen(view.plan.forecast.parameters)):
        for key in (row["note_keys"] or "").split():
            types_by_note[key].append(row["equipment_type"])
    notes = [f"{view.listed(types)}. {view.notes(key)}" for key, types in types_by_note.items()]
    if not notes:
        return [tables.lifetimes(view)]
    return [tables.lifetimes(view), Paragraph(view.words("method.notes")), Bullets(notes)]


def backtest(view: View) -> list[Block]:
    if not view.scores:
        return [Paragraph(view.words("sure.untested"))]
    lead = [view.words("backtest.lead")]
    if years := view.absences.partial_years():
        lead.append(view.words("backtest.partial", years=view.words.years(years)))
    blocks: list[Block] = [Paragraph(" ".join(lead)), tables.scores(view), *evidence.noise(view)]
    if len(view.plan.backtest.scores_by_years_ahead):
        blocks.append(evidence.errors_ahead(view))
    has_course = view.plan.backtest.backtest["origin_year"].nunique() > 1
    return [*blocks, figures.backtest(view)] if has_course else blocks
