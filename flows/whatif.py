"""What-ifs: the plan's own steps under other settings, each run again only if it is affected."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import pandas as pd

from flows.annual import admit, fund, predict
from flows.api.memo import Memo
from flows.api.workspace import Workspace
from flows.runner import OnProgress, Runner, ShouldCancel, Step
from flows.session import Request, Session
from flows.steps import planning
from krplan.batches import Result
from schemas.fleet import Fleet
from schemas.forecast import Forecast
from schemas.funding import Funding
from schemas.plan import Plan
from schemas.rolling import Earlier
from schemas.settings import Settings
from schemas.whatif import Comparison, Scenario
from tasks.budget.scenarios import compare
from tasks.documents.view import Footing, View
from tasks.gate.open_findings import findings_after
from tasks.gate.step import Gated
from tasks.ingest.step import verdict_stands
from tasks.outlook import Ageing, Prospect
from tasks.outlook.variants import expected_totals
from tasks.project.files import WAREHOUSE_FILE, Inputs, ProjectFolder
from tasks.project.recording import Run, last_gate
from tasks.project.stored_work import StoredWork
from tasks.publish.post_plan_checks import clear_data
from tasks.texts.wording import Wording
from warehouse.connection import open_warehouse
from warehouse.trail import Entry

# The settings that a step does not read. Any other, a new one included, makes it run again.
_OF_FUNDING: dict[str, Any] = {
    "budgets": True,
    "outlook": {"one_budget"},
    "plan": {
        "goal",
        "include_overdue",
        "max_waiting_share",
        "solver_seconds",
        "early_start_years",
        "objective",
    },
}
_AFTER_COST = _OF_FUNDING | {"plan": _OF_FUNDING["plan"] | {"strategy"}}
_FORECASTING = ("history", "backtest", "fit", "forecast")
_UNREAD: dict[str, dict[str, Any]] = {
    **dict.fromkeys(_FORECASTING, _AFTER_COST | {"prices": True}),
    "cost": _AFTER_COST,
    "ageing": _OF_FUNDING,
    "load": {"budgets": True},
    "earlier_plans": {"budgets": True},
}
# Of each step: the project's own result, and those of the last scenarios.
_MOST_KEPT = 3


class Trial(NamedTuple):
    """A plan that is not on record."""

    fleet: Fleet
    forecast: Forecast
    funding: Funding
    prospect: Prospect


class Trials(NamedTuple):
    """`plan` gives the project's plan under any settings."""

    footing: Footing
    plan: Callable[[Settings], Trial]


@contextmanager
def trying(
    project: Workspace,
    inputs: Inputs,
    year: int | None,
    progress: OnProgress | None,
    cancel: ShouldCancel | None,
) -> Iterator[Trials]:
    """Nothing is written."""
    entries, memo = project.entries(), project.memo
    basis = _basis(last_gate(entries), inputs, year)
    stored = StoredWork.of(project.files, read_only=True)

    def earlier_plans(fleet: Fleet) -> Earlier:
        with project.reading() as (warehouse, runs):
            return planning.earlier_plans(warehouse, runs, fleet)

    def funded(settings: Settings) -> Trial:
        fleet = replace(loaded.fleet, settings=settings)
        key = _key("ageing", basis, settings)
        forecast, ageing = memo.get("costed", key, lambda: predict(fleet, stored)[1:], _MOST_KEPT)
        fleet.take_derived(memo.get("priced", key, lambda: fleet, _MOST_KEPT))
        key = _key("earlier_plans", (basis, entries[-1].hash), settings)
        earlier = memo.get("earlier", key, lambda: earlier_plans(fleet), _MOST_KEPT)
        # A budget named `minimum` takes the place of the variant that has none.
        key = key, "minimum" in settings.budgets
        reuse = partial(memo.get, "unbudgeted", key, most=_MOST_KEPT)
        return Trial(fleet, forecast, *fund(fleet, forecast, ageing, earlier, reuse))

    def plan(settings: Settings) -> Trial:
        key = basis, entries[-1].hash, settings.model_dump_json(), settings.prices.has_inflation
        return memo.get("funded", key, lambda: funded(settings), _MOST_KEPT)

    with _Reusing(memo, basis, progress, cancel):
        key = _key("load", basis, inputs.settings)
        loaded = memo.get("loaded", key, lambda: _load(project, inputs, year))
        yield Trials(loaded, plan)


def what_ifs(
    project: Workspace,
    inputs: Inputs,
    scenarios: list[Scenario],
    year: int | None,
    progress: OnProgress | None,
    cancel: ShouldCancel | None,
) -> tuple[Comparison, Footing]:
    def plan(settings: Settings) -> tuple[Forecast, Funding, pd.DataFrame]:
        fleet, forecast, funding, prospect = trials.plan(settings)
        return forecast, funding, expected_totals(fleet, prospect)

    with trying(project, inputs, year, progress, cancel) as trials:
        return compare(scenarios, trials.footing.fleet.year, plan), trials.footing


class Keeping(Runner):
    """Runs a plan afresh, and notes what a later what-if can start from."""

    _plan: Plan
    _forecast: Forecast
    _ageing: Ageing

    def run(self, step: Step[..., Result], *args: Any, **kwargs: Any) -> Result:
        result = super().run(step, *args, **kwargs)
        if step.name == "cost" and isinstance(result, Forecast):
            self._forecast = result
        if isinstance(result, Plan):
            self._plan = result
        if isinstance(result, Ageing):
            self._ageing = result
        return result

    def keep_in(self, memo: Memo, session: Session, gated: Gated) -> None:
        basis = _basis(gated.entry, session.inputs, session.request.year)
        settings = session.inputs.settings
        memo.put("loaded", _key("load", basis, settings), View(self._plan).footing)
        key = _key("ageing", basis, settings)
        memo.put("priced", key, self._plan.fleet, _MOST_KEPT)
        memo.put("costed", key, (self._forecast, self._ageing), _MOST_KEPT)


class _Reusing(Runner):
    """Gives a step's earlier result where the settings that it reads are the same."""

    def __init__(
        self, memo: Memo, basis: Hashable, progress: OnProgress | None, cancel: ShouldCancel | None
    ) -> None:
        super().__init__(progress, cancel)
        self._memo, self._basis = memo, basis

    def run(self, step: Step[..., Result], *args: Any, **kwargs: Any) -> Result:
        def compute() -> Result:
            return Runner.run(self, step, *args, **kwargs)

        if step.name not in (*_FORECASTING, "cost"):
            return compute()
        key = _key(step.name, self._basis, args[0].settings)
        return self._memo.get(step.name, key, compute, _MOST_KEPT)


def _basis(gate: Entry | None, inputs: Inputs, year: int | None) -> Hashable:
    """What a fleet rests on, beside the settings."""
    reference = tuple((source.name, source.sha256) for source in inputs.under("reference"))
    return gate and gate.hash, reference, year


def _key(step: str, basis: Hashable, settings: Settings) -> Hashable:
    # Inflation that is not set and inflation of 0 are dumped alike.
    inflation = "prices" not in _UNREAD[step] and settings.prices.has_inflation
    return basis, settings.model_dump_json(exclude=_UNREAD[step]), inflation


def _load(project: Workspace, inputs: Inputs, year: int | None) -> Footing:
    request = Request(project.folder, year)
    with project.reading() as (warehouse, entries):
        if (gate := last_gate(entries)) and verdict_stands(entries, inputs):
            gated = Gated(gate, findings_after(warehouse, gate), is_new=False)
            session = Session(request, project.files, inputs, warehouse)
            return _cleared(project, session, gated)
    # The tables or settings have changed since, so the reports are judged again: on a copy.
    with TemporaryDirectory() as folder:
        project.copy_warehouse(Path(folder) / WAREHOUSE_FILE)
        copy = ProjectFolder(Path(folder))
        with open_warehouse(copy.warehouse, write=True) as warehouse:
            session = Session(request, copy, inputs, warehouse)
            gated = admit(session)
            return _cleared(project, session, gated)


def _cleared(project: Workspace, session: Session, gated: Gated) -> Footing:
    fleet = planning.load(session, gated)
    run = Run(project.files, session.warehouse, "whatif", session.inputs)
    return Footing(fleet, *clear_data(run, gated, fleet), Wording.of(fleet.settings))
