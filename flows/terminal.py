"""Results go to standard output, and messages to standard error."""

import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from tasks.texts.blocks import Block
from tasks.texts.plain_text import as_text, printable

if TYPE_CHECKING:
    from schemas.findings import Finding


def show(blocks: Iterable[Block]) -> None:
    print(as_text(blocks))


def tell(message: object) -> None:
    print(printable(str(message)), file=sys.stderr)


def tell_findings(findings: Sequence["Finding"]) -> None:
    """By cause, with the errors first."""
    if findings:
        from tasks.gate.causes import cause_lines

        for line in cause_lines(findings):
            tell(line)


def by_rule(findings: Iterable["Finding"]) -> str:
    counts = Counter(finding.rule for finding in findings)
    return ", ".join(f"{count:,} {rule}" for rule, count in counts.most_common())
