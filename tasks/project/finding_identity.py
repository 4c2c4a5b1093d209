"""What makes two findings the same fault, so that a waiver holds for it and for nothing else."""

import json
from hashlib import sha256

from schemas.findings import Finding
from warehouse.intake import FileState
from warehouse.verdicts import Raised

# A finding with the id of the file that it can hold back.
Filed = tuple[int | None, Raised]


def raise_finding(finding: Finding, file: FileState | None = None) -> Raised:
    origin = file.sha256 if file else [finding.file, finding.message]
    place = [finding.sheet, finding.row, finding.column, finding.unit_id, finding.report_year]
    identity = json.dumps([finding.rule, origin, place, finding.value])
    year = finding.report_year
    # An error holds back its whole file, with every year in it.
    if file and (finding.is_error or year is None):
        year = file.first_year
    return Raised(finding, sha256(identity.encode()).hexdigest()[:20], year)
