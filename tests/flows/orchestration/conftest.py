import pytest

from flows.orchestration.own_server import temporary_server
from tests.flows.orchestration.support import Api


@pytest.fixture(scope="session")
def server():
    """One real server, which stands for the user's own. Its tests are in the group `prefect`."""
    with temporary_server() as server:
        server.wait_until_ready()
        yield server


@pytest.fixture(scope="session")
def api(server):
    return Api(server.address, server.auth_string)


@pytest.fixture(scope="module")
def configured(server):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PREFECT_API_URL", server.api_url)
        patch.setenv("PREFECT_API_AUTH_STRING", server.auth_string)
        # Any result that was persisted would land among the server's files, and be searched.
        patch.setenv("PREFECT_HOME", str(server.home))
        patch.setenv("PREFECT_RESULTS_PERSIST_BY_DEFAULT", "true")
        yield
