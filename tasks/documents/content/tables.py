"""The tables of a plan. Every document takes its figures from these, so all of them agree."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tasks.documents.content.tabulate import by_year, sums, tabulate
from tasks.documents.view import View, once
from tasks.texts.blocks import Grid

_OUTCOME = "need done unfunded cost"
_DEAREST_TYPES = 6


@once
def years(view: View) -> Grid:
    names = "year count low? cost cost_low?"
    note = view.words("table.years_note") if view.whole["high"] is not None else ""
    return tabulate(view, "years", view.totals, names, total=view.whole, note=note)


@once
def volumes(view: View) -> Grid:
    return by_year(view, "volumes", view.volumes, "equipment_type", "count")


@once
def costs(view: View) -> Grid:
    return by_year(view, "costs", view.volumes, "equipment_type", "cost")


def unit_volumes(view: View) -> Grid:
    return by_year(view, "unit_volumes", view.chosen(view.plan.forecast.units), "unit_id", "count")


@once
def unit_costs(view: View) -> Grid:
    return by_year(view, "unit_costs", view.chosen(view.plan.forecast.units), "unit_id", "cost")


def details(view: View) -> Grid:
    names = (
        "strategy year equipment_type work count low backlog overdue obsolete unit_price cost "
        "cost_low model? recent? model_weight?"
    )
    return tabulate(view, "details", view.in_order(view.priced_volumes), names, keys=3)


@once
def strategies(view: View) -> Grid:
    forecast = view.plan.forecast
    overdue = forecast.totals.groupby("strategy")["overdue"].sum()
    frame = view.in_order(forecast.period_totals).join(overdue, on="strategy")
    errors = {name: score["error"] for name, score in view.scores.items()}
    frame = frame.assign(error=frame["strategy"].map(errors))
    names = "strategy count low? overdue cost" + (" error" if errors else "")
    return tabulate(view, "strategies", frame, names, note=view.words("table.strategies_note"))


@once
def scores(view: View) -> Grid:
    frame = view.in_order(view.plan.backtest.scores)
    names = "strategy origins error error_by_type? bias coverage coverage_by_type interval_score?"
    return tabulate(view, "scores", frame, names, note=view.words("table.scores_note"))


def backtest(view: View) -> Grid:
    rows = view.plan.backtest.backtest
    keys = ["strategy", "origin_year", "year"]
    frame = view.in_order(rows.groupby(keys)[["forecast", "actual"]].sum().reset_index())
    return tabulate(view, "backtest", frame, "strategy origin_year year forecast actual", keys=3)


@once
def variants(view: View) -> Grid:
    names = "variant need done unfunded weighted_wait cost"
    return _with_probabilities(view, "variants", view.plan.funding.variants, names, keys=1)


def handed_on(view: View) -> Grid:
    """The queue that each variant leaves. A run of the first release has no such figures."""
    frame = view.plan.funding.variants.dropna(subset="handed_on")
    return tabulate(view, "handed_on", frame, "variant handed_on handed_on_cost")


@once
def variant_years(view: View) -> Grid:
    names = "variant year budget? cost done waiting serviceable_share"
    table = _with_probabilities(
        view, "variant_years", view.plan.funding.variant_years, names, keys=2
    )
    return replace(table, note="")


def _with_probabilities(view: View, key: str, frame: pd.DataFrame, names: str, keys: int) -> Grid:
    if frame["chance_suffices"].isna().all():
        return tabulate(view, key, frame, names, keys=keys)
    note = view.words("table.probability_note")
    return tabulate(view, key, frame, f"{names} chance_suffices", keys=keys, note=note)


def solver(view: View) -> Grid:
    frame = view.plan.funding.variants
    notes = [view.note_of(row) for row in view.variants.values()]
    # The gap is a bound, so it is rounded up to the tenth of a per cent that is shown.
    frame = frame.assign(note=notes, gap=np.ceil((1000 * frame["gap"]).round(6)) / 1000)
    return tabulate(view, "solver", frame, "variant status gap note?")


@once
def sensitivity(view: View) -> Grid:
    frame, names = view.plan.funding.sensitivity, "share budget cost done unfunded weighted_wait"
    if frame["variant"].nunique() != 1:
        return tabulate(view, "sensitivity", frame, f"variant {names}", keys=2)
    return view.of_variant(tabulate(view, "sensitivity", frame, names), frame["variant"].iloc[0])


def reasons(view: View) -> Grid:
    counts = view.repairs.groupby(["variant", "reason_key"]).size().rename("items").reset_index()
    frame = view.by_variant(counts.sort_values("items", ascending=False, kind="stable"))
    return tabulate(view, "reasons", frame, "variant reason_key items", keys=2)


def proposed(view: View) -> Grid:
    """What the main variant does for each type."""
    return view.of_variant(_by_type(view, "proposed", view.proposed_types), view.main_variant)


def dearest_types(view: View) -> Grid:
    """The same in a few rows: the other types share the last."""
    rows = view.proposed_types.sort_values("cost", ascending=False, kind="stable")
    if len(rest := rows.iloc[_DEAREST_TYPES:]) > 1:
        others = {"equipment_type": view.words("decision.other_types", count=len(rest))}
        rows = pd.concat([rows.head(_DEAREST_TYPES), pd.DataFrame([others | sums(rest, _OUTCOME)])])
    return _by_type(view, "dearest_types", rows)


def _by_type(view: View, key: str, rows: pd.DataFrame) -> Grid:
    return tabulate(view, key, rows, f"equipment_type {_OUTCOME}", total=sums(rows, _OUTCOME))


def proposed_years(view: View) -> Grid:
    """What the main variant does in each year."""
    frame = view.proposed_years.rename(columns={"cost": "asked", "done": "krs_funded"})
    names, total = "year budget? asked krs_funded waiting", sums(frame, "budget asked krs_funded")
    return tabulate(view, "proposed_years", frame, names, total=total)


def schedule(view: View) -> Grid:
    names = "variant year equipment_type work contractor? done cost"
    return tabulate(view, "schedule", view.schedule, names, keys=3)


def proposal(view: View, variant: str) -> Grid:
    """Every item in need, with what the variant does for it."""
    rows = view.plan.funding.proposal
    rows = rows[rows["variant"] == variant].rename(columns={"year": "start_year"})
    rows = rows.assign(stand_in_from=rows["unit_id"].map(view.plan.fleet.stand_ins).astype("Int64"))
    names = "unit_id equipment_type item_id due_year start_year work contractor cost reason_key"
    names += " basis? probability? purchase_cost? stand_in_from?"
    total = {name: int(rows[name].sum()) for name in ("cost", "purchase_cost")}
    note = view.words("table.proposal_note")
    table = tabulate(view, "proposal", rows, names, total=total, keys=3, note=note)
    return view.of_variant(table, variant)


@once
def holdings(view: View) -> Grid:
    def with_shares(frame: pd.DataFrame) -> pd.DataFrame:
        held = frame["held"].where(frame["held"] > 0)
        return frame.assign(
            strength_share=frame["compared"] / frame["authorised"].where(frame["authorised"] > 0),
            **{f"{name}_share": frame[name] / held for name in ("modern", "new", "serviceable")},
        )

    frame = view.plan.review.holdings.astype({"authorised": float})
    # Only the types that have an authorised strength are compared with it.
    frame = frame.assign(compared=frame["held"].where(frame["authorised"].notna()))
    whole = with_shares(frame.drop(columns="equipment_type").sum().to_frame().T).iloc[0].dropna()
    names = (
        "equipment_type held authorised? strength_share? modern_share new_share serviceable_share"
    )
    note = view.words("table.holdings_note")
    return tabulate(view, "holdings", with_shares(frame), names, total=whole.to_dict(), note=note)


_PAST = "planned? repaired modernised planned_cost? spent?"


@once
def past_years(view: View) -> Grid:
    """The total is of the years that have every figure, so that like is set against like."""
    amounts = _PAST.replace("?", "")
    work = view.plan.review.past_work
    frame = work.groupby("year")[amounts.split()].sum(min_count=1).reset_index()
    complete = frame.dropna(axis="columns", how="all").dropna()
    total = sums(frame.loc[complete.index], amounts) if len(complete) else None
    note = ""
    if total is not None and len(complete) < len(frame):
        total["year"] = view.words("total_of", years=view.words.years(complete["year"]))
        note = view.words("table.past_years_note")
    return tabulate(view, "past_years", frame, f"year {_PAST}", total=total, note=note)


def past_work(view: View) -> Grid:
    return tabulate(
        view, "past_work", view.plan.review.past_work, f"year equipment_type {_PAST}", keys=2
    )


def lifetimes(view: View) -> Grid:
    """The chosen strategy's parameters, in brief."""
    names = "equipment_type norm_years"
    if view.fits_distribution:
        names += " scale scale_low? shape later_scale? events censored?"
    note = view.words("table.lifetimes_note") if view.fits_distribution else ""
    return tabulate(view, "lifetimes", view.chosen(view.plan.forecast.parameters), names, note=note)


def parameters(view: View) -> Grid:
    names = (
        "strategy equipment_type norm_years scale scale_low shape shape_low later_scale events "
        "censored aic_weibull aic_lognormal aic_gamma mean mode t_min b1 b2 nearest_law chi2_p "
        "note_keys"
    )
    frame = view.in_order(view.plan.forecast.parameters)
    note = view.words("table.lifetimes_note")
    return tabulate(view, "parameters", frame, names, keys=2, note=note)
