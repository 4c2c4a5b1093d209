"""A finished plan or back-test on one screen."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from flows.session import Planned
from flows.terminal import by_rule
from krplan.money import from_cents
from schemas.findings import Finding
from schemas.forecast import Backtest
from schemas.plan import Plan
from schemas.rules import RULES
from schemas.vocabulary import STRATEGIES
from tasks.forecasting.list_scores import overall_scores
from tasks.texts.blocks import Block, Grid
from tasks.texts.plain_text import counted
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
    yield f"Yearly totals, as forecast from the reports of {origins.min()}–{origins.max()}:"
    yield Grid.from_rows(
        (
            *("strategy", "origins", "error", *(f"year {years}" for years in by_year), "by type"),
            *("bias", "90% intervals held", "against the best"),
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
    yield (
        "The error is Σ|forecast − actual| / Σ actual"
        + ("." if pd.isna(chance) else f", and chance alone would give {chance:.2f}.")
        + " A bias above 0 means too many KRs."
    )
    if backtest.list_scores["needed"].any():
        yield "Which items: the lists of risk, and those by age alone. An AUC of 0.5 is a guess."
        forms = {"auc": ".2f", "hit_share": ".0%", "brier": ".3f"}
        yield Grid.from_rows(
            ("ranking", "AUC", "named items that needed KR", "Brier score"),
            [
                (row["ranking"], *(_blank_or(row[name], form) for name, form in forms.items()))
                for row in overall_scores(backtest.list_scores).to_dict("records")
            ],
        )


def _against_best(score: Any) -> str:
    if pd.isna(score.within_noise):
        return "" if pd.isna(score.error) else "best"
    return "within noise" if score.within_noise else "beyond noise"


def plan_blocks(outcome: Planned) -> Iterator[Block]:
    plan = outcome.plan
    fleet, held = plan.fleet, plan.fleet.held
    yield (
        f"Plan {plan.run_id}, from the {fleet.year} reports: {counted(len(held), 'item')} of "
        f"{counted(held['equipment_type'].nunique(), 'type')} in "
        f"{counted(held['unit_id'].nunique(), 'unit')}."
    )
    yield _strategies(plan)
    yield f"Proposal, built on {fleet.settings.plan.strategy}:"
    yield _variants(plan)
    if remarks := list(_remarks(plan)):
        yield "\n".join(remarks)
    yield f"The files are in {outcome.folder}. Start with report.html."
    yield "They are a draft until `krplan approve`."


def _strategies(plan: Plan) -> Grid:
    totals, period = plan.forecast.totals, plan.forecast.period_totals
    currency = plan.fleet.settings.prices.currency

    def across(label: str, table: pd.DataFrame, cell: Any) -> list[object]:
        rows = {row.strategy: row for row in table.itertuples()}
        return [label, *(cell(rows[name]) if name in rows else None for name in STRATEGIES)]

    years = [(year, totals[totals["year"] == year]) for year in plan.fleet.period]
    first = years[0][1]
    rows = [
        *(across(f"KRs in {year}", table, _count) for year, table in years),
        across("KRs in all", period, _count),
        across("Backlog", first, lambda row: _whole(row.backlog)),
        across("Overdue", first, lambda row: _whole(row.overdue)),
        *(across(f"Cost in {year}, {currency}", table, _expected_cost) for year, table in years),
        across(f"Cost in all, {currency}", period, _expected_cost),
    ]
    if (scores := plan.backtest.scores)["error"].notna().any():
        rows.append(across("Back-test error", scores, lambda row: _blank_or(row.error, ".2f")))
    headers = (f"{name} (90% interval)" if name == "risk" else name for name in STRATEGIES)
    return Grid.from_rows(("", *headers), rows)


def _variants(plan: Plan) -> Grid:
    currency = plan.fleet.settings.prices.currency
    return Grid.from_rows(
        ("variant", "in need", "funded", "unfunded", f"cost, {currency}", "status"),
        [
            (
                *(row.variant, *map(_whole, (row.need, row.done, row.unfunded))),
                *(from_cents(row.cost), row.status),
            )
            for row in plan.funding.variants.itertuples()
        ],
    )


def _remarks(plan: Plan) -> Iterator[str]:
    for row in plan.funding.variants.dropna(subset="note").itertuples():
        yield f"Variant {row.variant}: {row.note}"
    for waiver in plan.waivers:
        yield (
            f"{counted(len(waiver.findings), 'error')} accepted by {waiver.accepted_by} on "
            f"{waiver.accepted_at:%Y-%m-%d %H:%M} UTC: {waiver.reason}"
        )
    weighty = [finding.message for finding in plan.findings if _is_weighty(finding, plan)]
    yield from weighty[:_MOST_WARNINGS]
    if plan.findings:
        warnings = counted(len(plan.findings), "warning")
        yield f"{warnings} in findings.csv: {by_rule(plan.findings)}."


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


def _expected_cost(row: Any) -> Numeral:
    """Rounded as the page's is, since its last digits mean nothing."""
    return Numeral(Wording("en").rough(row.cost / 100).replace(NO_BREAK, " "))


def _blank_or(value: float, form: str) -> Numeral:
    return Numeral("" if pd.isna(value) else format(value, form))
