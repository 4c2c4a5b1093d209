import shutil
from functools import cache

import pytest
from playwright.sync_api import sync_playwright

from tasks.documents import write_documents
from tests.tasks.documents.plans import in_language

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    """`written(full_plan, "ru")` is a folder with that plan's files. Tests share it."""

    @cache
    def folder_of(make_plan, language="en"):
        folder = tmp_path_factory.mktemp(f"{make_plan.__name__}-{language}")
        write_documents(in_language(make_plan(), language), folder)
        return folder

    return folder_of


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("needs Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=_QUIET)


@pytest.fixture
def opened(browser, written):
    """Opens a page, or a plan's. The test fails on any other request or any console message."""
    page = browser.new_page(viewport={"width": 1280, "height": 720}, offline=True)
    complaints, requests, addresses = [], [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error.message))
    page.on("request", lambda request: requests.append(request.url))

    def open_page(source, language="en"):
        file = written(source, language) / "report.html" if callable(source) else source
        addresses.append(file.as_uri())
        page.goto(addresses[-1])
        return page

    yield open_page
    page.close()
    assert complaints == []
    assert set(requests) == set(addresses)
