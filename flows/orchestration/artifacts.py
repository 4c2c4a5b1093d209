"""What a flow run shows in Prefect's UI."""

from collections.abc import Sequence

from prefect.artifacts import create_markdown_artifact, create_table_artifact

from flows.pipeline import Outcome
from flows.summary import markdown
from schemas.findings import Finding

MAX_FINDINGS = 1000


def attach_summary(outcome: Outcome) -> None:
    create_markdown_artifact(
        markdown(outcome), key="krplan-summary", description=f"Run {outcome.run_id}"
    )


def attach_findings(findings: Sequence[Finding]) -> None:
    create_table_artifact(
        finding_rows(findings),
        key="krplan-findings",
        description=(
            f"Findings: {min(len(findings), MAX_FINDINGS)} of {len(findings)}, errors first. "
            "`krplan findings PROJECT` adds the values and the remedies."
        ),
    )


def finding_rows(findings: Sequence[Finding]) -> list[dict[str, str | int | None]]:
    """The rule and the place of each. Values and messages quote cells, so they stay out."""
    errors_first = sorted(findings, key=lambda finding: not finding.is_error)
    return [
        {
            "severity": finding.severity,
            "rule": finding.rule,
            "file": finding.file,
            "sheet": finding.sheet,
            # Table artifacts refuse numpy's numbers.
            "row": None if finding.row is None else int(finding.row),
            "column": finding.column,
        }
        for finding in errors_first[:MAX_FINDINGS]
    ]
