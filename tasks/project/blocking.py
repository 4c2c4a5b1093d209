"""The gate's refusal."""

from collections.abc import Sequence

from schemas.findings import Finding, FindingsError


class GateBlockedError(FindingsError):
    """`own_findings` are those that no gate run has stored: the ones a plan raised itself."""

    def __init__(
        self,
        summary: str,
        findings: Sequence[Finding] = (),
        own_findings: Sequence[Finding] = (),
    ) -> None:
        super().__init__(summary, findings)
        self.own_findings = own_findings


def blocked_by(errors: Sequence[Finding], own_findings: Sequence[Finding] = ()) -> GateBlockedError:
    count = "1 open error blocks" if len(errors) == 1 else f"{len(errors)} open errors block"
    return GateBlockedError(
        f"{count} the plan. Correct the files and ingest again, or go on with the good rows: "
        '--accept "REASON". `krplan findings` lists them all.',
        errors,
        own_findings,
    )
