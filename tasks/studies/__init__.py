"""The companion models as steps: study files in, `StudyResult`s out."""

from tasks.studies.annual import run_studies
from tasks.studies.export import as_json

__all__ = ["as_json", "run_studies"]
