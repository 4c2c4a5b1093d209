"""A finished plan, back-test or what-if on one screen."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from flows.intake_summary import by_rule
from flows.session import Planned
from krplan.messages import Message, joined
from krplan.money import from_cents
from schemas.findings import Finding
from schemas.forecast import Backtest
from schemas.plan import Plan
from schemas.rules import RULES
from schemas.vocabulary import STRATEGIES, proposed
from tasks.budget import variant_note
from tasks.forecasting.list_scores import overall_scores
from tasks.texts.blocks import Block, Grid
from tasks.texts.wording import NO_BREAK, Numeral, Wording

_YEARS_AHEAD_SHOWN = 3
_MOST_WARNINGS = 10


def backtest_blocks(backtest: Backtest) -> Iterator[Block]:
    origins, scores, ahead = (
        backtest.backtest["origin_year"],
        backtest.scores,
        backtest.scores_by_years_ahead,
    )
    first_years = ahead[ahead["years_ahead"] <= _YEARS_AHEAD_SHOWN]
    by_year = first_years.pivot_table("error", "strategy", "years_ahead")
    yield Message("summary.origins", first=origins.min(), last=origins.max())
    yield Grid.from_rows(
        (
            *_headings("strategy", "origin_count", "error"),
            *(Message("summary.year_ahead", years=years) for years in by_year),
            *_headings("by_type", "bias", "held", "against_best"),
        ),
        [
            (
                *(row.strategy, row.origins, _blank_or(row.error, ".2f")),
                *(_blank_or(by_year[years][row.strategy], ".2f") for years in by_year),
                *(_blank_or(row.error_by_type, ".2f"), _blank_or(row.bias, "+.2f")),
                *(_blank_or(row.coverage, ".0%"), _against_best(row)),
            )
            for row in scores.itertuples()
        ],
    )
    chance = scores["chance_error"].max()
    by_chance = "" if pd.isna(chance) else Message("summary.chance", error=chance)
    yield Message("summary.error_is", chance=by_chance)
    if len(money := backtest.money_scores):
        yield Message("summary.money")
        yield Grid.from_rows(
            _headings("strategy", "origin_count", "error", "bias", "held"),
            [
                (
                    *(row.strategy, row.origins, _blank_or(row.error, ".2f")),
                    *(_blank_or(row.bias, "+.2f"), _blank_or(row.coverage, ".0%")),
                )
                for row in money.itertuples()
            ],
        )
    if backtest.list_scores["needed"].any():
        yield Message("summary.which_items")
        forms = {"auc": ".2f", "hit_share": ".0%", "brier": ".3f"}
        yield Grid.from_rows(
            (Message("summary.ranking"), "AUC", *_headings("hits", "brier")),
            [
                (row["ranking"], *(_blank_or(row[name], form) for name, form in forms.items()))
                for row in overall_scores(backtest.list_scores).to_dict("records")
            ],
        )


def _against_best(score: Any) -> str:
    if pd.isna(score.within_noise):
        return "" if pd.isna(score.error) else Message("summary.best")
    return Message("summary.within_noise" if score.within_noise else "summary.beyond_noise")


def plan_blocks(outcome: Planned) -> Iterator[Block]:
    plan = outcome.plan
    fleet, held = plan.fleet, plan.fleet.held
    yield Message(
        "summary.plan",
        run=plan.run_id,
        year=fleet.year,
        items=len(held),
        types=held["equipment_type"].nunique(),
        units=held["unit_id"].nunique(),
    )
    yield _strategies(plan)
    yield Message("summary.proposal", strategy=fleet.settings.plan.strategy)
    yield _variants(plan)
    yield _long_term(plan)
    if remarks := list(_remarks(plan)):
        yield joined(remarks, "\n")
    yield Message("summary.files_in", folder=outcome.folder)
    yield Message("summary.draft")


def _long_term(plan: Plan) -> str:
    # Imported late: a back-test needs none of the documents.
    from tasks.documents.content.outlook import in_brief, left_to_outlook, to_replace
    from tasks.documents.view import View

    view = View(plan)
    return joined([*left_to_outlook(view), *to_replace(view), *in_brief(view)], "\n")


def _strategies(plan: Plan) -> Grid:
    totals, period = plan.forecast.totals, plan.forecast.period_totals
    currency = plan.fleet.settings.prices.currency
    cost = partial(_expected_cost, words=Wording(plan.fleet.settings.language))

    def across(label: str, table: pd.DataFrame, cell: Any) -> list[object]:
        rows = {row.strategy: row for row in table.itertuples()}
        return [label, *(cell(rows[name]) if name in rows else None for name in STRATEGIES)]

    years = [(year, totals[totals["year"] == year]) for year in plan.fleet.period]
    first = years[0][1]
    rows = [
        *(across(Message("summary.krs_in", year=year), table, _count) for year, table in years),
        across(Message("summary.krs_in_all"), period, _count),
        across(Message("summary.backlog"), first, lambda row: _whole(row.backlog)),
        across(Message("summary.overdue"), first, lambda row: _whole(row.overdue)),
        *(
            across(Message("summary.cost_in", year=year, currency=currency), table, cost)
            for year, table in years
        ),
        across(Message("summary.cost_in_all", currency=currency), period, cost),
    ]
    if (scores := plan.backtest.scores)["error"].notna().any():
        rows.append(
            across(
                Message("summary.backtest_error"), scores, lambda row: _blank_or(row.error, ".2f")
            )
        )
    headers = (
        Message("summary.with_interval", name=name) if name == "risk" else name
        for name in STRATEGIES
    )
    return Grid.from_rows(("", *headers), rows)


def _variants(plan: Plan) -> Grid:
    currency = plan.fleet.settings.prices.currency
    return Grid.from_rows(
        (
            *_headings("variant", "need", "funded", "unfunded"),
            Message("summary.cost", currency=currency),
            Message("summary.status"),
        ),
        [
            (
                *(row.variant, *map(_whole, (row.need, row.done, row.unfunded))),
                *(from_cents(row.cost), row.status),
            )
            for row in plan.funding.variants.itertuples()
        ],
    )


def _remarks(plan: Plan) -> Iterator[str]:
    yield from _left_out(plan)
    for row in plan.funding.variants.dropna(subset="note").itertuples():
        note = variant_note(row.note_keys, row.note_subjects, plan.fleet.settings.language)
        yield Message("summary.variant_note", variant=row.variant, note=note)
    for waiver in plan.waivers:
        yield Message(
            "summary.waiver",
            count=len(waiver.findings),
            by=waiver.accepted_by,
            at=f"{waiver.accepted_at:%Y-%m-%d %H:%M}",
            reason=waiver.reason,
        )
    weighty = [finding.message for finding in plan.findings if _is_weighty(finding, plan)]
    yield from weighty[:_MOST_WARNINGS]
    if plan.findings:
        yield Message("summary.warnings", count=len(plan.findings), rules=by_rule(plan.findings))


def _left_out(plan: Plan) -> Iterator[str]:
    """A count of funded items can hide that all of one dear type is left out."""
    name, rows = proposed(plan.fleet.settings.budgets), plan.funding.proposal
    rows = rows[(rows["variant"] == name) & rows["year"].isna()]
    worth = rows.groupby("equipment_type")["price"].agg(["sum", "size"])
    whole = plan.funding.variants.set_index("variant")["need_worth"][name]
    if len(worth) and whole:
        most = worth["sum"].idxmax()
        yield Message(
            "summary.left_out",
            variant=name,
            share=worth["sum"].sum() / whole,
            name=most,
            count=worth["size"][most],
            unfunded=len(rows),
        )


def _headings(*names: str) -> list[Message]:
    return [Message(f"summary.{name}") for name in names]


def _is_weighty(finding: Finding, plan: Plan) -> bool:
    """About the plan as a whole, or about a unit that it leaves out."""
    left_out = (finding.rule, finding.report_year) == ("unit_missing", plan.fleet.year)
    of_one_item = finding.rule == "funded_not_done" and finding.unit_id is not None
    return left_out or (RULES[finding.rule].scope == "plan" and not of_one_item)


def _count(row: Any) -> Numeral:
    if pd.isna(row.low):
        return _whole(row.count)
    return Numeral(f"{row.count:,.1f} ({row.low:,}–{row.high:,})")


def _whole(count: float) -> Numeral:
    return Numeral(f"{count:,.0f}")


def _expected_cost(row: Any, words: Wording) -> Numeral:
    """Rounded as the page's is, since its last digits mean nothing."""
    return Numeral(words.rough(row.cost / 100).replace(NO_BREAK, " "))


def _blank_or(value: float, form: str) -> Numeral:
    return Numeral("" if pd.isna(value) else format(value, form))
