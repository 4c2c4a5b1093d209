"""The reference tables, edited in place."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import JSONResponse, RedirectResponse

from flows.jobs import Call
from flows.web.page import CurrentPage, Page, Posted, required, typed
from flows.web.setting_fields import own_text
from krplan.errors import UsageError
from krplan.messages import Message
from schemas.reference import REFERENCE_TABLES
from tasks.editing.tables import CellFault, EditableTable, Rows
from tasks.reading.reference import table_named

router = APIRouter()

_ROWS_A_PAGE = 100
# A longer table is checked when it is saved, and not at each keystroke.
_MOST_CHECKED_LIVE = 5_000


@router.get("/tables")
def first_table(page: CurrentPage) -> Response:
    """That with a fault, if there is one."""
    faults = page.project.standing().faults
    return table_of_file(faults[0].file or "") if faults else table_of_file("")


@router.get("/tables/of")
def table_of_file(file: str) -> Response:
    return RedirectResponse(f"/tables/{table_named(file) or 'equipment_types'}", 303)


@router.get("/tables/{name}")
def table(page: CurrentPage, name: str) -> Response:
    if name not in REFERENCE_TABLES:
        raise HTTPException(404)
    project = page.project
    found, faults = project.memo.get(
        "table",
        (name, project.stamp()),
        lambda: (project.read_table(name), project.check_table(name)),
        most=3,
    )
    first_error = next((each.row for each in faults if each.is_error and each.row), 0)
    paging = page.paging(len(found.rows), _ROWS_A_PAGE, around=first_error)
    shown = range(len(found.rows))[paging.rows]
    grid = {
        "columns": [_column(page, found, at) for at in range(len(found.columns))],
        "rows": [[origin, found.rows[origin]] for origin in shown],
        "faults": _worded(page, faults, shown),
        "isCheckedLive": len(found.rows) <= _MOST_CHECKED_LIVE,
        "isReadOnly": bool(found.read_only),
    }
    return page.render(
        "tables.html",
        table=found,
        grid=json.dumps(grid, ensure_ascii=False),
        shown=shown,
        paging=paging,
        titles={each: own_text(f"table_title.{each}") or each for each in REFERENCE_TABLES},
        has_money=any(column.kind == "money" for column in found.columns),
        help=own_text(f"table_help.{name}"),
        faulty={table_named(each.file or "") for each in project.standing().faults},
        edits=[edit for edit in project.edits() if edit.file == found.file][:1],
    )


def _column(page: Page, table: EditableTable, at: int) -> dict[str, Any]:
    column, say = table.columns[at], page.words.say
    label = own_text(f"column.{column.name}") if column.name else None
    defined = REFERENCE_TABLES[table.name].columns.get(column.name or "")
    is_figure = defined is not None and defined.dtype != "str"
    is_usual = column.required or defined is None or not defined.extra
    few = len(table.columns) <= 7
    return {
        "label": say(label or column.header)
        + f", {page.words.currency}" * (column.kind == "money"),
        "header": column.header,
        "name": column.name,
        "help": say(own_text(f"column_help.{column.name}") or ""),
        # Invoices can stand in for a price.
        "isRequired": column.required and column.name != "kr_cost",
        "isFigure": is_figure,
        "isFolded": not (column.required or column.name == "kr_cost" or (few and is_usual))
        and not any(row[at] for row in table.rows),
        "choices": list(column.choices),
    }


@router.post("/tables/{name}")
def save(page: CurrentPage, name: str, form: Posted) -> Response:
    """The form has the rows of one page, from `start` up to `stop`."""
    version, start, stop, sent = required(form, "version", "start", "stop", "rows")
    project = page.project
    found = project.read_table(name)
    if found.version != version:
        raise UsageError(Message("app.tables.changed_meanwhile"))
    edited, before = _rows(sent), list(enumerate(found.rows))
    rows = [*before[: int(start)], *edited, *before[int(stop) :]]
    faults = project.check_table(name, rows)
    blocking = sum(fault.blocks for fault in faults)
    if blocking or typed(form, "only_check"):
        cells = _worded(page, faults, range(int(start), int(start) + len(edited)))
        refusal = page.t("tables.not_saved", count=blocking) if blocking else ""
        return JSONResponse({"cells": cells, "error": refusal})
    was_faulty, edit = project.standing().faults, project.save_table(name, rows, version)
    now = project.standing()
    # The reports were only waiting for this.
    if was_faulty and now.waiting and not (now.faults or page.desk.jobs.current):
        return page.start(Message("app.job.ingest"), Call("ingest"), at="/")
    return page.saved(f"/tables/{name}", edit)


def _rows(sent: str) -> Rows:
    try:
        return [
            (None if origin is None else int(origin), [str(cell) for cell in cells])
            for origin, cells in json.loads(sent)
        ]
    except (ValueError, TypeError):
        raise HTTPException(400) from None


def _worded(page: Page, faults: Sequence[CellFault], shown: range) -> list[dict[str, Any]]:
    """With rows counted within the page. Those on other pages keep their number in the text."""
    worded = []
    for fault in sorted(faults, key=lambda each: (each.row not in shown, not each.is_error))[:300]:
        message, row = fault.message, fault.row
        if row is not None and row not in shown:
            message, row = Message("editing.in_row", row=row + 1, fault=message), None
        at = None if row is None else row - shown.start
        worded.append(asdict(fault) | {"row": at, "message": page.words.say(message)})
    return worded
