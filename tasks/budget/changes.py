"""This plan against the one that was handed in: item by item, and in each year's money."""

import numpy as np
import pandas as pd

from schemas.fleet import Fleet
from schemas.forecast import Forecast, of_strategy
from schemas.funding import Funding
from schemas.rolling import CHANGES, Changes, ChangeYears, Earlier, HandedIn, Rolling
from schemas.vocabulary import proposed
from tasks.budget.carry_over import ITEM, left_join, with_fates
from tasks.budget.earlier import in_same_currency
from tasks.texts import text

_PLACE = ["due_year", "year", "cost"]


def compare(fleet: Fleet, forecast: Forecast, funding: Funding, earlier: Earlier) -> Rolling:
    """The variant that was handed in is set against its namesake, or else the proposed one."""
    if (before := earlier.compared) is None:
        return Rolling()
    variants = set(funding.variants["variant"])
    variant = before.variant if before.variant in variants else proposed(variants)
    now = funding.proposal[funding.proposal["variant"] == variant]
    now, to_replace = now[now["work"] != "replace"], now[now["work"] == "replace"]
    items = of_strategy(forecast.items, fleet.settings.plan.strategy)
    was = with_fates(earlier.compared_need, fleet, items)
    was = was[["unit_id", *ITEM, "fate", "basis", *_PLACE]].rename(
        columns={name: f"was_{name}" for name in ("basis", *_PLACE)}
    )
    # An item whose KR is done may be in the need again, for its next one.
    goes_on = was["fate"].isin(["open", "corrected"]) & _among(was, now)
    staying = left_join(now, was[goes_on].drop(columns="unit_id"))
    rows = pd.concat(
        [
            _gone(was[~goes_on], fleet, items, to_replace),
            _stayed(staying[staying["fate"].notna()], fleet),
            _added(staying[staying["fate"].isna()], before),
        ]
    )
    keys = rows["reason_key"].dropna().unique()
    rows = rows.assign(variant=variant, reason=rows["reason_key"].map({k: text(k) for k in keys}))
    changes = Changes.build(rows.sort_values(ITEM, kind="stable"))
    if not in_same_currency(before.currency, fleet):
        return Rolling(changes)
    return Rolling(changes, _by_year(changes, variant, fleet.period))


def _among(rows: pd.DataFrame, others: pd.DataFrame) -> pd.Series:
    return left_join(rows[ITEM], others[ITEM].assign(found=1))["found"].notna()


def _why(reasons: dict[str, pd.Series], otherwise: str | pd.Series) -> np.ndarray:
    """The key of the first reason that holds."""
    holds = [each.fillna(False).to_numpy(bool) for each in reasons.values()]
    return np.select(holds, [f"change.{name}" for name in reasons], np.array(otherwise, object))


def _gone(
    rows: pd.DataFrame, fleet: Fleet, items: pd.DataFrame, to_replace: pd.DataFrame
) -> pd.DataFrame:
    types = fleet.reference.equipment_types.set_index("equipment_type")
    obsolete_from = rows["equipment_type"].map(types["obsolete_from_year"]).astype(float)
    decisions = fleet.reference.decisions
    fates = ("done", "written_off", "replaced", "not_reported", "corrected")
    reasons = {fate: rows["fate"] == fate for fate in fates} | {
        "excluded": _among(rows, decisions[decisions["action"] == "exclude"]),
        "to_replace": _among(rows, to_replace),
        "retires": _among(
            rows, items[(items["retirement_year"] < fleet.period.stop).fillna(False)]
        ),
        "obsolete": obsolete_from <= rows["was_due_year"].clip(lower=fleet.period[0]),
    }
    change = np.where(rows["fate"] == "done", "done", "dropped")
    otherwise = "less_likely" if fleet.settings.plan.strategy == "risk" else "not_due"
    return rows.assign(change=change, reason_key=_why(reasons, f"change.{otherwise}"))


def _stayed(rows: pd.DataFrame, fleet: Fleet) -> pd.DataFrame:
    was_year, year = (rows[name].astype(float).fillna(np.inf) for name in ("was_year", "year"))
    was_due, later = rows["was_due_year"].clip(lower=fleet.period[0]), year > was_year
    reasons = {
        "decided": rows["basis"] == "decided",
        "not_done": was_year <= fleet.year,
        "now_waiting": ~later & (rows["basis"] == "waiting") & (rows["was_basis"] != "waiting"),
        "due_earlier": ~later & (rows["due_year"] < was_due),
        "now_funded": rows["was_year"].isna(),
        "room": ~later,
        "due_later": rows["reason_key"].isna(),
    }
    # Otherwise the proposal's own reason says what holds the item back.
    why = pd.Series(_why(reasons, rows["reason_key"]), rows.index).mask(year == was_year)
    return rows.assign(change=np.where(year == was_year, "kept", "moved"), reason_key=why)


def _added(rows: pd.DataFrame, before: HandedIn) -> pd.DataFrame:
    reasons = {
        "decided": rows["basis"] == "decided",
        "now_waiting": rows["basis"] == "waiting",
        "returned": rows["basis"] == "carried",
        "new_year": rows["due_year"] > before.period[-1],
    }
    return rows.assign(change="added", reason_key=_why(reasons, "change.forecast"))


def _by_year(changes: pd.DataFrame, variant: str, period: range) -> pd.DataFrame:
    rows = []
    for year in period:
        was, now = (
            changes[changes[f"{side}year"] == year].groupby("change")[f"{side}cost"].sum()
            for side in ("was_", "")
        )
        moves = {name: now.get(name, 0) - was.get(name, 0) for name in CHANGES}
        rows.append(
            {"variant": variant, "year": year, "was_cost": was.sum(), "cost": now.sum(), **moves}
        )
    return ChangeYears.build(rows)
