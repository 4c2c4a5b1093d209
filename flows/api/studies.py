"""The companion models, and the fit of a table of lifetimes. Neither needs a project."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from flows.api.workspace import StrPath, Workspace, optional_path
from krplan.errors import DataError, UsageError
from krplan.messages import Message, joined
from tasks.texts.answer import Answer

if TYPE_CHECKING:
    from schemas.study_result import StudyResult
    from tasks.lifetimes.summary import Fit


@dataclass(frozen=True)
class Studied(Answer):
    """`infeasible` says why a part of the study has no solution."""

    result: "StudyResult" = field(repr=False)
    json: str = field(repr=False)
    infeasible: str | None


def study(
    project: Workspace | None, name: str, file: StrPath, out: StrPath | None = None
) -> Studied:
    """Run a companion model. What its file leaves out is taken from the project's warehouse."""
    from flows.session import Request
    from schemas.study_result import INFEASIBLE
    from tasks.project.files import given_file
    from tasks.studies.export import json_text, write_study
    from tasks.studies.model import known_model
    from tasks.studies.printing import study_blocks
    from tasks.studies.running import run_study

    known_model(name)
    source, folder, fleet = given_file(Path(file)), optional_path(out), None
    if folder and folder.exists() and not folder.is_dir():
        raise UsageError(Message("request.out_is_file", out=folder))
    if project:
        from tasks.planning import load_fleet
        from tasks.project.lock import between_jobs

        Request(project.folder, out=folder)  # refuses a folder among the project's inputs
        with between_jobs(project.files):
            fleet = load_fleet(project.folder)
    result, warnings = run_study(source, fleet, name), []
    if result.equipment_type and not fleet:
        warnings.append(Message("studied.no_project"))
    if fleet and not result.equipment_type:
        warnings.append(Message("studied.no_type", file=file))
    language = fleet.settings.language if fleet else "en"
    if folder:
        write_study(result, folder, language)
        warnings.append(Message("studied.files_in", folder=folder))
    reason = result.values.get(INFEASIBLE)
    infeasible = Message("studied.in_file", file=file, reason=reason) if reason else None
    blocks = list(study_blocks(result, language))
    return Studied(result, json_text(result), infeasible, blocks=blocks, warnings=warnings)


def study_example(name: str) -> str:
    """An input file to start from."""
    from tasks.studies.model import example_file

    return example_file(name)


@dataclass(frozen=True)
class Fitted(Answer):
    fit: "Fit"


def fit_file(
    file: StrPath,
    horizon: float | None = None,
    covariates: Sequence[str] = (),
    categories: Sequence[str] = (),
    prior_sd: float | None = None,
    *,
    as_json: bool = False,
) -> Fitted:
    """Fit a Weibull distribution to a table of lifetimes. `as_json` makes that its one block."""
    from tasks.lifetimes.summary import fit_as_blocks, fit_as_json, fit_table
    from tasks.lifetimes.table import read_lifetime_table
    from tasks.project.files import given_file

    table = read_lifetime_table(given_file(Path(file)), covariates, categories)
    try:
        fit = fit_table(table, prior_sd)
    except DataError as error:
        # How the table was read may be the very cause.
        refusal = Message("fit.in_file", file=file, reason=error)
        raise DataError(joined([*table.remarks, refusal], "\n")) from None
    shown = (table.columns, fit, horizon)
    blocks = [fit_as_json(*shown)] if as_json else list(fit_as_blocks(*shown))
    return Fitted(fit, blocks=blocks, warnings=table.remarks)
