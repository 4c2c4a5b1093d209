from functools import cache

import pytest

from tasks.documents import write_documents
from tests.tasks.documents.plans import in_language


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    """`written(full_plan, "ru")` is a folder with that plan's files. Tests share it."""

    @cache
    def folder_of(make_plan, language="en"):
        folder = tmp_path_factory.mktemp(f"{make_plan.__name__}-{language}")
        write_documents(in_language(make_plan(), language), folder)
        return folder

    return folder_of
