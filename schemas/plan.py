"""A finished plan, as the documents present it."""

from dataclasses import dataclass, field
from datetime import datetime

from schemas.findings import Finding
from schemas.fleet import Fleet
from schemas.forecast import Backtest, Forecast
from schemas.funding import Funding, Review
from schemas.outlook import Outlook
from schemas.rolling import Approval, HandedIn, Rolling
from schemas.study_result import StudyResult
from schemas.waiver import Waiver


@dataclass(frozen=True)
class Results:
    fleet: Fleet
    forecast: Forecast
    backtest: Backtest
    review: Review
    funding: Funding
    studies: tuple[StudyResult, ...]
    rolling: Rolling
    outlook: Outlook = field(default_factory=Outlook, kw_only=True)


@dataclass(frozen=True)
class Plan(Results):
    run_id: str
    made_at: datetime
    made_by: str
    # The warnings. Errors reach a plan only under a waiver.
    findings: tuple[Finding, ...]
    waivers: tuple[Waiver, ...]
    # The plan that `rolling` sets this one against.
    compared: HandedIn | None = None
    # What the documents carry, once the tables are written.
    digest: str = ""
    # None for a draft.
    approval: Approval | None = None
