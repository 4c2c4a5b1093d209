"""The list of items as a workbook, headed by the filter that chose them."""

from collections.abc import Mapping
from io import BytesIO

import pandas as pd
from xlsxwriter import Workbook

from flows.web.page import Page
from schemas.table import plain

_COLUMNS = {
    **dict.fromkeys(("item_id", "equipment_type", "unit_id", "status"), "@"),
    **dict.fromkeys(("commissioned_year", "last_kr_year"), "0"),
    "probability": "0%",
    "outcome": "@",
    "year": "0",
    "cost": "#,##0.00",
}
_WORDED = ("status", "outcome")


def list_as_workbook(items: pd.DataFrame, chosen: Mapping[str, str], page: Page) -> bytes:
    def heading(name: str) -> str:
        return page.t("fleet.search" if name == "q" else f"fleet.column.{name}")

    def worded(name: str, value: str) -> str:
        return page.words.label(f"app.{name}.{value}", value) if name in _WORDED else value

    content = BytesIO()
    # Users' text stays text.
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with Workbook(content, options) as book:
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
        filters = (f"{heading(name)}: {worded(name, value)}" for name, value in chosen.items())
        sheet.write(0, 0, "; ".join([page.t("fleet.found", count=len(items)), *filters]), bold)
        for at, (name, form) in enumerate(_COLUMNS.items()):
            cells = plain(items[name].astype("Float64") / 100 if name == "cost" else items[name])
            if name in _WORDED:
                cells = [cell and worded(name, cell) for cell in cells]
            sheet.set_column(at, at, 18, book.add_format({"num_format": form}))
            sheet.write(2, at, heading(name), bold)
            sheet.write_column(3, at, cells)
        sheet.freeze_panes(3, 0)
        sheet.repeat_rows(0, 2)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
    return content.getvalue()
