"""The gate's refusal."""

from collections.abc import Sequence

from schemas.findings import Finding, FindingsError


class GateBlockedError(FindingsError):
    """`own_findings` are those that no gate run has stored: the ones a plan raised itself."""

    own_findings: Sequence[Finding] = ()


def blocked_by(errors: Sequence[Finding], own_findings: Sequence[Finding] = ()) -> GateBlockedError:
    count = "1 open error blocks" if len(errors) == 1 else f"{len(errors)} open errors block"
    refusal = GateBlockedError(
        f"{count} the plan. Correct the files and ingest again, or go on with the good rows: "
        '--accept "REASON". `krplan findings` lists them all.',
        errors,
    )
    refusal.own_findings = own_findings
    return refusal
