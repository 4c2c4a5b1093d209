"""Results go to standard output, and messages to standard error."""

import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from tasks.texts.plain_text import Block, as_text, printable

if TYPE_CHECKING:
    from schemas.findings import Finding

_MOST_FINDINGS = 40


def show(blocks: Iterable[Block]) -> None:
    print(as_text(blocks))


def tell(message: object) -> None:
    print(printable(str(message)), file=sys.stderr)


def tell_findings(findings: Sequence["Finding"]) -> None:
    """Errors first. Past a screenful, the rest are counted by rule."""
    ordered = sorted(findings, key=lambda finding: not finding.is_error)
    for finding in ordered[:_MOST_FINDINGS]:
        tell(finding)
    if rest := ordered[_MOST_FINDINGS:]:
        tell(f"And {len(rest):,} more ({by_rule(rest)}). `krplan findings` lists them all.")


def by_rule(findings: Iterable["Finding"]) -> str:
    counts = Counter(finding.rule for finding in findings)
    return ", ".join(f"{count:,} {rule}" for rule, count in counts.most_common())
