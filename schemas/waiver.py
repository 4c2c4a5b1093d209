"""A decision to go on despite errors."""

from dataclasses import dataclass
from datetime import datetime

from schemas.findings import Finding


@dataclass(frozen=True)
class Waiver:
    accepted_by: str
    accepted_at: datetime
    reason: str
    findings: tuple[Finding, ...]
