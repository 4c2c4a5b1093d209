"""The order of the steps. `run`, `ingest` and `plan` differ only in their runner and their part."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from flows.runner import Runner
from krplan.errors import UsageError
from tasks.gate.step import Gated, gate, require_latest_year
from tasks.ingest.delivery import Delivery
from tasks.ingest.step import Intake, ingest, take_in
from tasks.ingest.withdraw import withdraw
from tasks.project.blocking import blocked_by
from tasks.project.faults import plain_disk_errors
from tasks.project.files import INPUT_FOLDERS, Inputs, Project
from tasks.project.recording import Run, recorded
from warehouse.connection import Warehouse, open_warehouse
from warehouse.errors import NoWarehouseError

if TYPE_CHECKING:
    from schemas.fleet import Fleet
    from schemas.forecast import Backtest
    from schemas.plan import Plan


@dataclass(frozen=True)
class Request:
    project: Path
    year: int | None = None
    out: Path | None = None
    accept: str | None = None

    def __post_init__(self) -> None:
        if self.accept is not None and not self.accept.strip():
            raise UsageError("--accept needs a reason: it goes on record for the auditor.")
        if self.out is not None:
            _check_out(self.out, self.project)


@dataclass(frozen=True)
class Outcome:
    run_id: str
    folder: Path
    plan: "Plan"


def annual(request: Request, runner: Runner) -> Outcome:
    with _session(request, runner) as session:
        return session.plan(session.admit(lambda run: ingest(run, runner.map), strict=True))


def ingest_only(request: Request, runner: Runner) -> Gated:
    with _session(request, runner) as session:
        return session.admit(lambda run: ingest(run, runner.map), strict=False)


def plan_only(request: Request, runner: Runner) -> Outcome:
    with _session(request, runner, must_exist=True) as session:
        return session.plan(session.admit_stored())


def withdraw_file(request: Request, runner: Runner, file: str, reason: str) -> Gated:
    if not reason.strip():
        raise UsageError("--reason must not be blank: it goes on record for the auditor.")
    with _session(request, runner, must_exist=True) as session:
        return session.admit(lambda run: withdraw(run, file, request.year, reason), strict=False)


def backtest_only(request: Request, runner: Runner) -> tuple["Fleet", "Backtest", Path]:
    from tasks.forecasting import backtest
    from tasks.publish.backtest import publish_backtest

    with _session(request, runner, must_exist=True) as session:
        gated = session.admit_stored()
        with session.run("backtest") as run:
            fleet = session.load(gated)
            scored = runner.step("backtest", lambda: backtest(fleet, runner.map))
            folder = session.folder_for(run)
            runner.step(
                "publish", lambda: publish_backtest(run, gated.entry.run_no, fleet, scored, folder)
            )
    return fleet, scored, folder


@dataclass(frozen=True)
class _Session:
    request: Request
    runner: Runner
    project: Project
    inputs: Inputs
    warehouse: Warehouse

    @contextmanager
    def run(self, kind: str) -> Iterator[Run]:
        with recorded(self.project, self.warehouse, kind, self.inputs) as run:
            yield run

    def admit(self, take: Callable[[Run], Intake], *, strict: bool) -> Gated:
        """Ingest and gate. If `strict`, errors that affect the plan fail the gate's step."""

        def judge(run: Run, taken: Intake) -> Gated:
            gated = gate(run, taken, self.request.accept, self.request.year)
            if strict:
                self._require_open(gated)
            return gated

        with self.run("ingest") as run:
            taken = self.runner.step("ingest", lambda: take(run))
            return self.runner.step("gate", lambda: judge(run, taken))

    def admit_stored(self) -> Gated:
        """Judge the stored files again, if settings, reference tables or `--accept` call for it."""
        return self.admit(lambda run: take_in(run, Delivery(), self.runner.map), strict=False)

    def load(self, gated: Gated) -> "Fleet":
        from tasks.planning import fleet_at

        self._require_open(gated)
        year = self.request.year
        if year is None:
            require_latest_year(gated)
        return self.runner.step(
            "load", lambda: fleet_at(self.warehouse, gated.entry.run_no, self.inputs, year)
        )

    def plan(self, gated: Gated) -> Outcome:
        # Imported late: `ingest` needs none of the mathematics or the document writers.
        from tasks.planning import compute
        from tasks.publish.plan import publish
        from tasks.publish.post_plan_checks import clear

        step, accept = self.runner.step, self.request.accept
        with self.run("plan") as run:
            fleet = self.load(gated)
            computed = compute(
                self.warehouse, run.earlier, fleet, self.inputs, step, self.runner.map
            )
            plan = step("clearance", lambda: clear(run, gated, computed, accept))
            folder, gate_run_no = self.folder_for(run), gated.entry.run_no
            step(
                "publish",
                lambda: publish(run, gate_run_no, plan, computed.tables(), folder, accept),
            )
        return Outcome(run.run_id, folder, plan)

    def folder_for(self, run: Run) -> Path:
        return self.request.out or self.project.out / run.run_id

    def _require_open(self, gated: Gated) -> None:
        if errors := gated.standing.affecting(self.request.year).errors:
            raise blocked_by(errors)


@contextmanager
def _session(request: Request, runner: Runner, *, must_exist: bool = False) -> Iterator[_Session]:
    project = Project(request.project)
    inputs = project.inputs()
    if must_exist and not project.warehouse.exists():
        raise NoWarehouseError(project.warehouse)
    with plain_disk_errors(), open_warehouse(project.warehouse, write=True) as warehouse:
        yield _Session(request, runner, project, inputs, warehouse)


def _check_out(out: Path, project: Path) -> None:
    if out.exists() and not out.is_dir():
        raise UsageError(f"--out must name a folder, and {out} is a file.")
    for name in ("reports", *INPUT_FOLDERS, "findings", ".krplan"):
        if out.resolve().is_relative_to((project / name).resolve()):
            raise UsageError(f"--out must not lie in the project's {name}/ folder. Choose another.")
