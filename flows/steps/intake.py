"""The steps from the reports' files to the gate's verdict."""

from flows.runner import current_runner, in_batches, step
from flows.session import Request
from tasks.gate import step as gating
from tasks.gate.step import Gated
from tasks.ingest import step as ingesting
from tasks.ingest.delivery import Delivery
from tasks.ingest.step import Intake
from tasks.project.recording import Run


@step
def ingest(run: Run) -> Intake:
    """Store and parse the reports that are new or changed."""
    return ingesting.ingest(run, in_batches, on_cluster=current_runner().distribute is not None)


@step
def reread(run: Run) -> Intake:
    """Parse the stored reports again, if the settings or the reference tables call for it."""
    return ingesting.take_in(run, Delivery(), in_batches)


@step
def gate(run: Run, taken: Intake, request: Request, *, strict: bool) -> Gated:
    """Apply the rules. If `strict`, fail on an open error that affects the plan."""
    gated = gating.gate(run, taken, request.accept, request.year)
    if strict:
        gated.findings.require_passed(request.year)
    return gated
