"""The tables of a plan. Every document takes its figures from these, so all of them agree."""

from dataclasses import replace

import pandas as pd

from tasks.documents.blocks import Table
from tasks.documents.tabulate import by_year, sums, tabulate
from tasks.documents.view import View


def years(view: View) -> Table:
    names = "year count low? cost cost_low?"
    note = view.words("table.years_note") if view.whole["high"] is not None else ""
    return tabulate(view, "years", view.totals, names, total=view.whole, note=note)


def volumes(view: View) -> Table:
    return by_year(view, "volumes", view.volumes, "equipment_type", "count")


def costs(view: View) -> Table:
    return by_year(view, "costs", view.volumes, "equipment_type", "cost")


def unit_volumes(view: View) -> Table:
    return by_year(view, "unit_volumes", view.chosen(view.plan.forecast.units), "unit_id", "count")


def unit_costs(view: View) -> Table:
    return by_year(view, "unit_costs", view.chosen(view.plan.forecast.units), "unit_id", "cost")


def details(view: View) -> Table:
    names = (
        "strategy year equipment_type work count low backlog overdue obsolete unit_price cost "
        "cost_low"
    )
    return tabulate(view, "details", view.in_order(view.priced_volumes), names, keys=3)


def strategies(view: View) -> Table:
    forecast = view.plan.forecast
    overdue = forecast.totals.groupby("strategy")["overdue"].sum()
    frame = view.in_order(forecast.period_totals).join(overdue, on="strategy")
    errors = {name: score["error"] for name, score in view.scores.items()}
    frame = frame.assign(error=frame["strategy"].map(errors))
    names = "strategy count low? overdue cost" + (" error" if errors else "")
    return tabulate(view, "strategies", frame, names)


def scores(view: View) -> Table:
    frame = view.in_order(view.plan.backtest.scores)
    names = "strategy origins error bias coverage coverage_by_type"
    return tabulate(view, "scores", frame, names, note=view.words("table.scores_note"))


def backtest(view: View) -> Table:
    rows = view.plan.backtest.backtest
    keys = ["strategy", "origin_year", "year"]
    frame = view.in_order(rows.groupby(keys)[["forecast", "actual"]].sum().reset_index())
    return tabulate(view, "backtest", frame, "strategy origin_year year forecast actual", keys=3)


def variants(view: View) -> Table:
    frame = view.plan.funding.variants
    table = tabulate(view, "variants", frame, "variant need done unfunded weighted_wait cost")
    return _with_chances(view, table, frame)


def variant_years(view: View) -> Table:
    frame = view.plan.funding.variant_years
    names = "variant year budget? cost done waiting serviceable_share"
    return _with_chances(view, tabulate(view, "variant_years", frame, names, keys=2), frame)


def _with_chances(view: View, table: Table, frame: pd.DataFrame) -> Table:
    if frame["chance_suffices"].isna().all():
        return table
    chances = tabulate(view, "variants", frame, "chance_suffices").columns
    note = view.words("table.chance_note")
    return replace(table, columns=[*table.columns, *chances], note=note)


def solver(view: View) -> Table:
    frame = view.plan.funding.variants
    frame = frame.assign(note=[view.note_of(row) for row in view.variants.values()])
    return tabulate(view, "solver", frame, "variant status gap note?")


def sensitivity(view: View) -> Table:
    names = "variant share budget cost done unfunded weighted_wait"
    return tabulate(view, "sensitivity", view.plan.funding.sensitivity, names, keys=2)


def reasons(view: View) -> Table:
    proposal = view.plan.funding.proposal
    counts = proposal.groupby(["variant", "reason_key"], sort=False).size()
    frame = counts.rename("items").reset_index()
    return tabulate(view, "reasons", frame, "variant reason_key items", keys=2)


def schedule(view: View) -> Table:
    names = "variant year equipment_type work contractor? done cost"
    return tabulate(view, "schedule", view.schedule, names, keys=3)


def proposal(view: View, variant: str) -> Table:
    """Every item in need, with what the variant does for it."""
    rows = view.plan.funding.proposal
    rows = rows[rows["variant"] == variant].rename(columns={"year": "start_year"})
    names = "unit_id equipment_type item_id due_year start_year work contractor cost reason_key"
    total = {"cost": int(rows["cost"].sum())}
    note = view.words("table.proposal_note")
    table = tabulate(view, "proposal", rows, names, total=total, keys=3, note=note)
    return replace(table, title=f"{table.title}: {view.variant_name(variant)}")


def holdings(view: View) -> Table:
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


def past_years(view: View) -> Table:
    amounts = _PAST.replace("?", "")
    work = view.plan.review.past_work
    frame = work.groupby("year")[amounts.split()].sum(min_count=1).reset_index()
    return tabulate(view, "past_years", frame, f"year {_PAST}", total=sums(frame, amounts))


def past_work(view: View) -> Table:
    return tabulate(
        view, "past_work", view.plan.review.past_work, f"year equipment_type {_PAST}", keys=2
    )


def lifetimes(view: View) -> Table:
    """The chosen strategy's parameters, in brief."""
    names = "equipment_type norm_years"
    if view.strategy != "norm":
        names += " scale scale_low? shape later_scale? events censored?"
    note = "" if view.strategy == "norm" else view.words("table.lifetimes_note")
    return tabulate(view, "lifetimes", view.chosen(view.plan.forecast.parameters), names, note=note)


def parameters(view: View) -> Table:
    names = (
        "strategy equipment_type norm_years scale scale_low shape shape_low later_scale events "
        "censored aic_weibull aic_lognormal aic_gamma mean mode t_min b1 b2 nearest_law chi2_p "
        "note_keys"
    )
    frame = view.in_order(view.plan.forecast.parameters)
    note = view.words("table.lifetimes_note")
    return tabulate(view, "parameters", frame, names, keys=2, note=note)
