"""A late unit's last rows, standing in for the report that it has not sent."""

from dataclasses import replace

import numpy as np
import pandas as pd

from krplan.messages import Message
from schemas.columns import REPORT_COLUMNS
from schemas.fleet import Fleet, FleetRows, opens_id
from tasks.history.events import ID

# A copy of an old reading would tell of a year without use.
_METERS = [name for name, column in REPORT_COLUMNS.items() if column.kind == "meter"]


def with_stand_ins(fleet: Fleet) -> Fleet:
    """`fleet` with a row of its year for each item that a late unit last held.

    An item that has since turned up elsewhere, or that the log has written off, gets none.
    """
    most, rows = fleet.settings.gate.stand_in_years, fleet.rows
    if not most:
        return fleet
    reported = rows[rows["made_from"].isna()]
    last_report = reported.groupby("unit_id", observed=True)["report_year"].max()
    late = last_report[last_report.between(fleet.year - most, fleet.year - 1)]
    last = rows[np.roll(opens_id(rows), -1) & (rows["status"] != "written_off")]
    last = last[last["report_year"] == last["unit_id"].astype("str").map(late)]
    if last.empty:
        return fleet
    stand_ins = {str(unit): int(late[unit]) for unit in sorted(last["unit_id"].unique())}
    findings = [
        finding
        for unit, year in stand_ins.items()
        for items in [int((last["unit_id"] == unit).sum())]
        for finding in fleet.settings.gate.findings(
            "unit_stands_in",
            Message("stand_in.finding", unit=unit, year=fleet.year, items=items, last_year=year),
            value=unit,
            unit_id=unit,
            report_year=fleet.year,
        )
    ]
    # Each goes right after the row that it copies.
    every = pd.concat([rows, _brought_up_to_date(last, fleet)]).sort_index(kind="stable")
    return replace(
        fleet,
        rows=FleetRows.build(every),
        stand_ins=stand_ins,
        findings=(*fleet.findings, *findings),
    )


def _brought_up_to_date(last: pd.DataFrame, fleet: Fleet) -> pd.DataFrame:
    """A copy cannot tell whether a KR was done, unless the log has one."""
    log = fleet.reference.kr_log
    krs = log[(log["event"] == "kr") & (log["year"] <= fleet.year)].drop_duplicates([*ID, "year"])
    own = last[[*ID, "report_year"]].astype({"equipment_type": "str"}).reset_index(names="at")
    since = own.merge(krs[[*ID, "year"]], on=ID).query("year > report_year").groupby("at")["year"]
    kr_year, count = since.max().reindex(last.index), since.size().reindex(last.index, fill_value=0)
    repaired = count > 0
    return last.assign(
        report_year=fleet.year,
        status=last["status"].astype("str").mask(repaired, "in_service"),
        last_kr_year=last["last_kr_year"].mask(repaired, kr_year),
        kr_count=last["kr_count"] + count,
        made_from=np.where(repaired, "log", "last_report"),
        **dict.fromkeys(_METERS, np.nan),
    )
