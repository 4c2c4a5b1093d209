"""The accepted rows made into a whole history.

Blank commissioning years are filled in, and the years that only `kr_log` covers get the rows that
yearly reports would have had. A late unit's last rows may stand in for its report. So the later
steps know one kind of history.
"""

from dataclasses import replace

from schemas.fleet import Fleet
from tasks.history.ages import with_estimated_ages, with_known_ages
from tasks.history.events import merge_log
from tasks.history.findings import later_events, log_findings
from tasks.history.past import past_of
from tasks.history.stand_ins import with_stand_ins
from tasks.history.years import with_logged_years
from tasks.identity.log import with_log_identified


def completed(fleet: Fleet) -> Fleet:
    """`fleet`, whose rows are as reported, with its whole history."""
    fleet = with_log_identified(replace(fleet, rows=with_known_ages(fleet.rows)))
    return with_stand_ins(_with_log(fleet))


def _with_log(fleet: Fleet) -> Fleet:
    merged = merge_log(fleet)
    if merged is None:
        return replace(
            fleet, rows=with_estimated_ages(fleet), findings=(*fleet.findings, *later_events(fleet))
        )
    rows = with_estimated_ages(replace(fleet, rows=merged.rows), merged.existed_by())
    past = past_of(merged, replace(fleet, rows=rows))
    return replace(
        fleet,
        rows=with_logged_years(merged, rows, past),
        reported_since=int(fleet.rows["report_year"].min()),
        log_years=range(merged.first_year, merged.last_year + 1),
        findings=(*fleet.findings, *log_findings(fleet, merged, past)),
    )
