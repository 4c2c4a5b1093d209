"""What a flow run shows in Prefect's UI."""

import re
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path

from prefect.artifacts import create_markdown_artifact, create_table_artifact
from prefect.assets import Asset, AssetProperties

from flows.session import Planned
from flows.summary import plan_blocks
from schemas.findings import Finding
from tasks.texts.plain_text import as_markdown

MAX_FINDINGS = 1000


def project_key(project: Path, host: str = "") -> str:
    """Distinct for each project folder, so that no project picks up another's runs."""
    digest = sha256(f"{host}:{project}".encode(errors="replace")).hexdigest()
    return re.sub(r"\W+", "-", f"{project.name}-{digest[:8]}").strip("-")


def asset(project: Path, name: str) -> Asset:
    key = f"krplan://{project_key(project.resolve())}/{name}"
    return Asset(key=key, properties=AssetProperties(name=name.capitalize()))


def attach_summary(outcome: Planned) -> None:
    create_markdown_artifact(
        as_markdown(plan_blocks(outcome)), key="krplan-summary", description=f"Run {outcome.run_id}"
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
