"""Findings grouped by cause, so that one fault in 5,000 rows reads as one problem."""

from collections import Counter
from collections.abc import Iterator, Sequence

from schemas.findings import Finding
from schemas.rules import RULES
from tasks.grouping import grouped
from tasks.texts.plain_text import counted, first_few

# So many findings in all, or past that so many of one cause, are each given in full.
_SCREENFUL = 20
_MOST_IN_FULL = 3
_MOST_NAMED = 8


def cause_lines(findings: Sequence[Finding]) -> Iterator[str]:
    """Each rule in each column, errors first, with its extent and its first finding's remedy."""
    errors_first = sorted(findings, key=lambda finding: not finding.is_error)
    for alike in grouped(errors_first, lambda f: (f.severity, f.rule, f.column)).values():
        if len(findings) <= _SCREENFUL or len(alike) <= _MOST_IN_FULL:
            yield from map(str, alike)
        else:
            yield _summary(alike)


def _summary(alike: Sequence[Finding]) -> str:
    first = alike[0]
    files = Counter(finding.file for finding in alike if finding.file)
    values = Counter(repr(finding.value) for finding in alike if finding.value)
    column = f" in column {first.column}" if first.column else ""
    meaning = RULES[first.rule].meaning["en"]
    lines = [f"{counted(len(alike), first.severity)}{column}: {meaning} [{first.rule}]"]
    if files:
        lines.append(f"in {_commonest(files)}")
    if values:
        lines.append(f"values: {_commonest(values)}")
    return "\n  ".join(
        [*lines, f"the first, {first.place}: {first.message}" if first.place else first.message]
    )


def _commonest(counts: Counter[str]) -> str:
    named = [f"{name} ({n:,})" if n > 1 else name for name, n in counts.most_common()]
    return first_few(named, _MOST_NAMED)
