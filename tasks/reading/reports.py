"""Report files to rows and findings."""

from collections.abc import Sequence
from dataclasses import dataclass
from io import BytesIO

import pandas as pd

from schemas.findings import Finding
from schemas.inputs import ReportRows
from schemas.settings import Settings
from schemas.source import Source


@dataclass(frozen=True)
class Reading:
    rows: pd.DataFrame
    findings: list[Finding]
    years: dict[str, int]


def read_reports(
    sources: Sequence[Source], settings: Settings, type_names: Sequence[str] | None, this_year: int
) -> Reading:
    frames, findings, years = [], [], {}
    for source in sources:
        try:
            if source.name.endswith("xlsx"):
                frame = _workbook(source)
            else:
                frame = pd.read_csv(BytesIO(source.content), dtype=str)
                frame["row"] = frame.index + 2
            frame["file"] = source.name
            frame["status"] = frame.get("status", "in_service")
            for name in ("report_year", "commissioned_year", "last_kr_year", "kr_count"):
                if name in frame:
                    frame[name] = pd.to_numeric(frame[name])
            years[source.name] = int(frame["report_year"].min())
            frames.append(frame)
        except Exception as error:
            findings.append(
                Finding(severity="error", rule="unreadable_file", file=source.name, message=str(error))
            )
    return Reading(ReportRows.build(pd.concat(frames) if frames else ()), findings, years)


def _workbook(source: Source) -> pd.DataFrame:
    cells = pd.read_excel(BytesIO(source.content), dtype=str, header=None, engine="calamine")
    names = "unit_id platoon equipment_type item_id commissioned_year status last_kr_year kr_count"
    frame = cells[3:].set_axis([*names.split(), "usage_group", "climate"], axis=1).replace("—", None)
    words = {"в эксплуатации": "in_service", "ожидает КР": "awaiting_kr", "в КР": "in_kr", "списано": "written_off"}
    year = cells.iloc[0, 0].split()[-2]
    return frame.assign(row=frame.index + 1, report_year=year, status=frame["status"].map(words))
