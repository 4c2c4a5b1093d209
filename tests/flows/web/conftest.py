import time
from contextlib import ExitStack, suppress

import httpx
import psutil
import pytest
from playwright.sync_api import expect

from flows.web import app, desk
from flows.web.server import running
from tests.tasks.documents.conftest import browser  # noqa: F401

PATIENCE_SECONDS = 180


@pytest.fixture
def started(tmp_path, monkeypatch):
    """Starts the application on a folder. A fault in the server's own code fails the test."""
    monkeypatch.setenv("KRPLAN_HOME", str(tmp_path / "home"))
    faults = []
    for module in (app, desk):
        monkeypatch.setattr(module, "log_failure", faults.append)
    with ExitStack() as stack:
        yield lambda folder: stack.enter_context(running(folder))
    if faults:
        raise faults[0]


@pytest.fixture
def client_of():
    """Asks as the application's own pages do."""
    with ExitStack() as stack:

        def client(address):
            origin = address.partition("/?")[0]
            options = {"base_url": origin, "trust_env": False, "timeout": PATIENCE_SECONDS}
            made = httpx.Client(headers={"Origin": origin}, follow_redirects=True, **options)
            stack.enter_context(made).get(address).raise_for_status()
            return made

        yield client


@pytest.fixture
def tab_at(browser):  # noqa: F811
    """Opens tabs. An error, a breach of the policy or a request elsewhere fails the test."""
    context, complaints, origins = browser.new_context(reduced_motion="reduce"), [], set()
    context.set_default_timeout(PATIENCE_SECONDS * 1000)
    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    context.on("weberror", lambda error: complaints.append(error.error.message))
    context.on("console", lambda said: "Security Policy" in said.text and complaints.append(said))
    context.on("request", lambda request: origins.add(request.url.split("/")[2].split(":")[0]))

    def tab(address, screen=None):
        page = context.new_page()
        page.goto(address)
        if screen:
            go(page, screen)
        return page

    yield tab
    context.close()
    assert (complaints, origins) == ([], {"127.0.0.1"})


def go(page, screen):
    with page.expect_navigation():
        page.locator(".side nav").get_by_role("link", name=screen).click()


def press(page, name):
    button, link = (page.get_by_role(role, name=name) for role in ("button", "link"))
    button.or_(link).first.click()


def sees(page, text):
    expect(page.locator("main").get_by_text(text).first).to_be_visible()


def eventually(look):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not look():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def child_in_mid_plan(jobs, folder):
    """The job's own process, suspended while its plan is under way."""

    def is_planning():
        with suppress(OSError):
            return '"kind": "plan"' in (folder / ".krplan" / "running.json").read_text()

    eventually(is_planning)
    child = psutil.Process(jobs._child._process.pid)
    child.suspend()
    return child
