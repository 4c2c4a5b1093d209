"""The list of items, and the page of one."""

from contextlib import suppress

import pandas as pd
from fastapi import APIRouter, HTTPException, Response

from flows.web.item_list import list_as_workbook
from flows.web.page import CurrentPage, Page, Posted, required, typed
from flows.web.templating import address
from krplan.errors import UsageError
from schemas.reference import REFERENCE_TABLES
from schemas.table import records

router = APIRouter()

_FILTERS = ("equipment_type", "unit_id", "status", "outcome", "year")
_SORTABLE = (*_FILTERS, "item_id", "commissioned_year", "last_kr_year", "probability", "cost")
# A longer list of choices is left to the search.
_MOST_CHOICES = 2_000


@router.get("/fleet")
def fleet(page: CurrentPage) -> Response:
    items = page.project.items()
    found = _sorted(_matching(items, page), page.query.get("sort", ""))
    paging = page.paging(len(found))
    choices = {name: sorted(items[name].dropna().unique().tolist()) for name in _FILTERS}
    return page.render(
        "fleet.html",
        total=len(items),
        written_off=int((items["status"] == "written_off").sum()),
        rows=records(found.iloc[paging.rows]),
        paging=paging,
        choices={name: own for name, own in choices.items() if 0 < len(own) <= _MOST_CHOICES},
        is_planned=bool(choices["outcome"]),
        has_probability=items["probability"].notna().any(),
        year=page.project.standing().report_year,
    )


@router.get("/fleet/list.xlsx")
def whole_list(page: CurrentPage) -> Response:
    """All the items that match, to print or pass on."""
    found = _sorted(_matching(page.project.items(), page), page.query.get("sort", ""))
    chosen = {name: value for name in ("q", *_FILTERS) if (value := page.query.get(name))}
    return page.download_bytes(list_as_workbook(found, chosen, page), "items.xlsx")


def _matching(items: pd.DataFrame, page: Page) -> pd.DataFrame:
    for name in _FILTERS:
        if wanted := page.query.get(name):
            value = int(wanted) if name == "year" and wanted.isdecimal() else wanted
            items = items[items[name].isin([value])]
    if not (search := page.query.get("q", "").strip()) or items.empty:
        return items
    for word in search.split()[:10]:
        columns = (items[name] for name in ("item_id", "equipment_type", "unit_id"))
        in_id, in_type, in_unit = (c.str.contains(word, case=False, regex=False) for c in columns)
        items = items[in_id | in_type | in_unit]
    # The very id comes first, with or without its leading zeros.
    is_other = items["item_id"].str.lower().str.lstrip("0") != search.lower().lstrip("0")
    return items.iloc[is_other.to_numpy().argsort(kind="stable")]


def _sorted(items: pd.DataFrame, order: str) -> pd.DataFrame:
    name, rising = order.removeprefix("-"), not order.startswith("-")
    if name not in _SORTABLE:
        return items
    # Item 9 comes before item 10.
    key = (lambda ids: ids.str.rjust(40)) if name == "item_id" and len(items) else None
    return items.sort_values(name, ascending=rising, kind="stable", key=key)


@router.get("/fleet/item")
def item(page: CurrentPage, type: str, id: str) -> Response:
    project = page.project
    items = project.items()
    listed = records(items[(items["equipment_type"] == type) & (items["item_id"] == id)])
    explanation = None
    # Opened once for both.
    with project.reading():
        history = project.item_history(type, id)
        with suppress(UsageError):  # it came after the plan
            if listed and listed[0]["outcome"]:
                explanation = project.explain(id, equipment_type=type)
    if not history:
        raise HTTPException(404)
    now, row = project.standing(), listed[0] if listed else None
    reasons = (row["reason_key"] or "").split() if row else []
    decisions = REFERENCE_TABLES["decisions"].columns
    return page.render(
        "item.html",
        latest=history[-1],
        row=row,
        reason=" ".join(page.words.label(key, key) for key in reasons),
        history=history[::-1],
        logged=[] if now.faults else project.logged_work(type, id)[::-1],
        explanation=explanation and page.blocks(explanation.blocks),
        decision={} if now.faults else project.decision_for(type, id),
        actions=list(decisions["action"].words),
        now=now,
    )


@router.post("/fleet/decide")
def decide(page: CurrentPage, form: Posted) -> Response:
    equipment_type, item_id, action = required(form, "type", "id", "action")
    back = address("/fleet/item", type=equipment_type, id=item_id)
    if action == "none":
        return page.saved(back, page.project.undecide(equipment_type, item_id))
    [reason] = required(form, "reason")
    year = None if action in ("exclude", "quote") else int(required(form, "year")[0])
    quote = {} if action == "exclude" else {"cost": typed(form, "cost")}
    edit = page.project.decide(equipment_type, item_id, action, reason, year, **quote)
    return page.saved(back, edit)
