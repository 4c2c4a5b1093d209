"""The gate's refusal."""

from collections.abc import Sequence

from krplan.messages import Message
from schemas.findings import Finding, FindingsError


class GateBlockedError(FindingsError):
    """`own_findings` are those that no gate run has stored: the ones a plan raised itself."""

    own_findings: Sequence[Finding] = ()


def blocked_by(errors: Sequence[Finding], own_findings: Sequence[Finding] = ()) -> GateBlockedError:
    refusal = GateBlockedError(Message("gate_refusal.blocked", errors=len(errors)), errors)
    refusal.own_findings = own_findings
    return refusal
