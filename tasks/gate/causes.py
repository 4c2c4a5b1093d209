"""Findings grouped by cause, so that one fault in 5,000 rows reads as one problem."""

from collections import Counter
from collections.abc import Iterator, Sequence

from krplan.messages import Message, first_few
from schemas.findings import Finding
from schemas.reference import column_name
from schemas.rules import RULES
from tasks.grouping import grouped

# So many findings in all, or past that so many of one cause, are each given in full.
_SCREENFUL = 20
_MOST_IN_FULL = 3
_MOST_NAMED = 8


def cause_lines(findings: Sequence[Finding]) -> Iterator[Message]:
    """Each rule in each column, errors first, with its extent and its first finding's remedy."""
    errors_first = sorted(findings, key=lambda finding: not finding.is_error)
    for alike in grouped(errors_first, lambda f: (f.severity, f.rule, f.column)).values():
        if len(findings) <= _SCREENFUL or len(alike) <= _MOST_IN_FULL:
            yield from (finding.line for finding in alike)
        else:
            yield _summary(alike)


def _summary(alike: Sequence[Finding]) -> Message:
    first = alike[0]
    files = Counter(finding.file for finding in alike if finding.file)
    values = Counter(repr(finding.value) for finding in alike if finding.value)
    count = Message(f"cause.{first.severity}", count=len(alike))
    if first.column:
        count = Message("cause.in_column", count=count, column=column_name(first.column))
    meaning = RULES[first.rule].title
    lines: list[str] = [Message("cause.heading", count=count, meaning=meaning, rule=first.rule)]
    if files:
        lines.append(Message("cause.files", files=_commonest(files)))
    if values:
        lines.append(Message("cause.values", values=_commonest(values)))
    example = first.message
    if first.place:
        example = Message("cause.first", place=first.place, message=example)
    return Message("cause.lines", lines=[*lines, example])


def _commonest(counts: Counter[str]) -> Message:
    named = (
        Message("cause.repeated", name=name, count=count) if count > 1 else name
        for name, count in counts.most_common()
    )
    return first_few(named, _MOST_NAMED)
