"""The companion models as steps: study files in, `StudyResult`s out."""

from tasks.studies.annual import run_studies
from tasks.studies.export import as_json
from tasks.studies.running import run_study

__all__ = ["as_json", "run_studies", "run_study"]
