"""A report as a Russian-speaking unit would type it in Excel."""

from datetime import datetime
from io import BytesIO

import pandas as pd
from xlsxwriter import Workbook

_HEADERS = {
    "unit_id": "Подразделение",
    "platoon": "Взвод",
    "equipment_type": "Тип техники",
    "item_id": "Заводской номер",
    "commissioned_year": "Год ввода в эксплуатацию",
    "status": "Состояние",
    "last_kr_year": "Год последнего КР",
    "kr_count": "Количество КР",
    "usage_group": "Группа эксплуатации",
    "climate": "Климат",
    "meter": "Наработка с начала эксплуатации",
    "meter_at_last_kr": "Наработка при последнем КР",
    "condition_grade": "Оценка состояния",
}
_STATUSES = {
    "in_service": "в эксплуатации",
    "awaiting_kr": "ожидает КР",
    "in_kr": "в КР",
    "written_off": "списано",
}
_HEADER_ROW = 2


def russian_workbook(rows: pd.DataFrame, year: int) -> bytes:
    """The report year stands only in the title. The same rows always give the same bytes."""
    typed = rows.assign(status=rows["status"].map(_STATUSES))[list(_HEADERS)]
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(year, 12, 31)})
        sheet = book.add_worksheet("Донесение")
        sheet.set_column(0, len(_HEADERS) - 1, 17)
        title = f"Донесение о состоянии техники за {year} год"
        sheet.write(0, 0, title, book.add_format({"bold": True, "font_size": 13}))
        header = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "border": 1})
        sheet.write_row(_HEADER_ROW, 0, _HEADERS.values(), header)
        for number, cells in enumerate(typed.astype(object).fillna("—").to_numpy(), start=1):
            sheet.write_row(_HEADER_ROW + number, 0, cells)
    return content.getvalue()
