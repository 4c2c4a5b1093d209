"""The items of the latest reports, each with what the last plan does for it."""

from typing import TYPE_CHECKING, Any

from flows.api.stored_plans import plan_view
from flows.api.workspace import Workspace

if TYPE_CHECKING:
    import pandas as pd

    from schemas.fleet import Fleet
    from tasks.documents.view import View

_ITEM = ["equipment_type", "item_id"]
_REPORTED = ["item_id", "equipment_type", "unit_id", "status", "commissioned_year", "last_kr_year"]
_FORECAST = ["state", "due_year", "probability"]
_PROPOSED = ["year", "work", "contractor", "cost", "reason_key"]


def items(project: Workspace) -> "pd.DataFrame":
    """A row for each item of the latest accepted reports, with its place in the last plan.

    `outcome` is `funded`, `unfunded`, `replaced` or `not_due`, and blank if the plan did not hold
    it. `year` and `cost`, in cents, are those of the proposed variant. Do not change the frame.
    """
    import pandas as pd

    from flows.frames import as_frame
    from tasks.planning import fleet_at
    from tasks.project.recording import inputs_of, last_gate
    from warehouse.verdicts import latest_rows

    entries = project.entries()
    gate = last_gate(entries)
    if gate is None or (year := gate.record["report_year"]) is None:
        return pd.DataFrame(columns=[*_REPORTED, *_FORECAST, *_PROPOSED, "outcome"])
    view = plan_view(project) if any(entry.is_plan for entry in entries) else None

    def listed() -> pd.DataFrame:
        with project.reading() as (warehouse, _):
            rows = as_frame(latest_rows(warehouse, gate.run_no, year))
            inputs = inputs_of(warehouse, gate)
            if not inputs.reference.kr_log.empty:
                rows = _with_logged_krs(rows, fleet_at(warehouse, gate.run_no, inputs, year))
        if view is None:
            return rows.assign(**dict.fromkeys([*_FORECAST, *_PROPOSED, "outcome"]))
        return rows.merge(_planned(view), on=_ITEM, how="left")

    key = gate.hash, view and (view.plan.run_id, view.main_variant)
    return project.memo.get("items", key, listed)


def _with_logged_krs(rows: "pd.DataFrame", fleet: "Fleet") -> "pd.DataFrame":
    """The year of the last KR as a plan takes it, which may be from the log."""
    known = rows[_ITEM].merge(fleet.held[[*_ITEM, "last_kr_year"]], on=_ITEM, how="left")
    reported = rows["last_kr_year"].astype("Int64")
    return rows.assign(last_kr_year=known["last_kr_year"].astype("Int64").fillna(reported))


def _planned(view: "View") -> "pd.DataFrame":
    import numpy as np

    proposal = view.plan.funding.proposal
    proposed = proposal.loc[proposal["variant"] == view.main_variant, [*_ITEM, *_PROPOSED]]
    held = view.chosen(view.plan.forecast.items)[[*_ITEM, *_FORECAST]]
    both = held.merge(proposed.drop_duplicates(_ITEM), on=_ITEM, how="left")
    has_year = both["year"].notna()
    cases = [has_year & (both["work"] == "replace"), has_year, both["work"].notna()]
    return both.assign(outcome=np.select(cases, ["replaced", "funded", "unfunded"], "not_due"))


def item_history(project: Workspace, equipment_type: str, item_id: str) -> list[dict[str, Any]]:
    """The item's accepted row of each year, with its file, sheet and row number."""
    from schemas.vocabulary import FIRST_YEAR, LAST_YEAR
    from tasks.project.recording import last_gate
    from warehouse.verdicts import sightings

    with project.reading() as (warehouse, entries):
        gate, years = last_gate(entries), range(FIRST_YEAR, LAST_YEAR + 1)
        return sightings(warehouse, gate.run_no, years, equipment_type, item_id) if gate else []


def logged_work(project: Workspace, equipment_type: str, item_id: str) -> list[dict[str, Any]]:
    """The rows of the log of KRs that name the item as the reports now do. Money is in cents."""
    from schemas.table import records

    log = project.inputs().reference.kr_log
    is_of_type = log["equipment_type"].isna() | (log["equipment_type"] == equipment_type)
    return records(log[is_of_type & (log["item_id"] == item_id)].sort_values("year"))
