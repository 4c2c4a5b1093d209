"""What an ingest did, in a few lines. It needs neither pandas nor Arrow."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from krplan.messages import Message, joined, message_of
from schemas.findings import Finding
from tasks.gate.causes import cause_lines
from tasks.gate.step import Gated
from tasks.project.blocking import blocked_by


def ingest_lines(gated: Gated) -> Iterator[str]:
    record = gated.entry.record
    counts = record["counts"]
    if gated.is_new:
        news = counts | {"quarantined": len(record["quarantined"])}
        states = (state for state in ("new", "reread", "departed", "quarantined") if news[state])
        files = [Message(f"ingested.{state}", count=news[state]) for state in states]
        yield Message(
            "ingested.run", run=gated.entry.run_id, files=files or Message("ingested.judged")
        )
    else:
        yield Message("ingested.nothing_new")
    if counts["reports"]:
        yield Message("ingested.held", count=counts["reports"], year=record["report_year"])
    else:
        yield Message("ingested.none_held")
    if gated.is_new and counts["waived"]:
        yield Message("ingested.waived", count=counts["waived"], reason=record["reason"])
        yield from cause_lines(gated.waived)


def ingest_warnings(gated: Gated, workbooks: Path) -> Iterator[str]:
    errors = gated.findings.errors
    yield from cause_lines([*errors, *(each for each in gated.fresh if not each.is_error)])
    if warnings := [finding for finding in gated.findings.open if not finding.is_error]:
        yield Message("ingested.warnings", count=len(warnings), rules=by_rule(warnings))
    if gated.stale_workbooks:
        yield gated.stale_workbooks
    if errors:
        yield Message("ingested.workbooks", folder=workbooks)
        yield message_of(blocked_by(errors))


def by_rule(findings: Iterable[Finding]) -> Message:
    counts = Counter(finding.rule for finding in findings).most_common()
    return joined((Message("ingested.of_rule", count=n, rule=rule) for rule, n in counts), ", ")
