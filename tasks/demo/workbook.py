"""A report as a Russian-speaking unit would type it in Excel."""

from datetime import datetime
from io import BytesIO

import pandas as pd
from xlsxwriter import Workbook

from tasks.demo.invoices import SIZE
from tasks.texts import text

# In another order than the template's, as a unit's own form would have them.
_COLUMNS = (
    *("unit_id", "platoon", "equipment_type", "item_id", "commissioned_year", "status"),
    *("last_kr_year", "kr_count", "usage_group", "climate"),
    *("meter", "meter_at_last_kr", "condition_grade"),
)
_STATUSES = {
    "in_service": "в эксплуатации",
    "awaiting_kr": "ожидает КР",
    "in_kr": "в КР",
    "written_off": "списано",
}
_HEADER_ROW = 2


def russian_workbook(rows: pd.DataFrame, year: int) -> bytes:
    """The report year stands only in the title. The same rows always give the same bytes."""
    typed = rows.assign(status=rows["status"].map(_STATUSES))
    names = [name for name in (*_COLUMNS, SIZE) if name in rows]
    labels = ["Масса" if name == SIZE else text(f"column.{name}", "ru") for name in names]
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(year, 12, 31)})
        sheet = book.add_worksheet("Донесение")
        sheet.set_column(0, len(names) - 1, 17)
        title = f"Донесение о состоянии техники за {year} год"
        sheet.write(0, 0, title, book.add_format({"bold": True, "font_size": 13}))
        header = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "border": 1})
        sheet.write_row(_HEADER_ROW, 0, labels, header)
        for number, cells in enumerate(typed[names].astype(object).fillna("—").to_numpy(), start=1):
            sheet.write_row(_HEADER_ROW + number, 0, cells)
    return content.getvalue()
