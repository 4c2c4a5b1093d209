import os

import pytest
from hypothesis import HealthCheck, settings

from tests import translated
from tests.projects import Office

# Before anything imports Prefect.
os.environ.update(
    DO_NOT_TRACK="1",
    PREFECT_SERVER_ANALYTICS_ENABLED="false",
    PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY="false",
    PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS="false",
)
# Test workers already fill the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("KRPLAN_ONE_PROCESS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
translated.watch()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests go to one worker, so that its fixtures are made once."""
    for test in items:
        if not test.get_closest_marker("xdist_group"):
            test.add_marker(pytest.mark.xdist_group(test.path.stem))


@pytest.fixture(autouse=True)
def messages_are_translated():
    yield
    if faults := translated.untranslated():
        pytest.fail("\n".join(["These would reach a Russian user in English:", *faults]), False)


@pytest.fixture
def office(tmp_path):
    """A project with two equipment types and no reports."""
    return Office.empty(tmp_path / "project")


@pytest.fixture(scope="session")
def planned_original(tmp_path_factory):
    """A project with five years of reports, ingested (run 1) and planned (run 2). Only to read."""
    office = Office.with_history(tmp_path_factory.mktemp("planned") / "project")
    budgets = "".join(f"{year} = 30_000\n" for year in (2026, 2027, 2028))
    office.write("krplan.toml", f"[prices]\ninflation = 0.05\n[budgets.programme]\n{budgets}")
    office.succeed("ingest")
    office.succeed("plan")
    return office


@pytest.fixture
def planned(planned_original, tmp_path):
    """A copy of it, to change."""
    return planned_original.copy(tmp_path / "project")


@pytest.fixture
def without_documents(monkeypatch):
    """They take half of a small plan's time."""
    monkeypatch.setattr("tasks.publish.plan.write_documents", lambda *_: None)
    monkeypatch.setattr("tasks.audit.export.write_documents", lambda *_: None)
