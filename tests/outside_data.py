"""Real data that is not part of the repository."""

import os
from pathlib import Path

import pytest

FOLDER = Path(os.environ.get("KRPLAN_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))


def outside_data(name):
    path = FOLDER / name
    if not path.exists():
        pytest.skip(f"{name} is outside data; set KRPLAN_TEST_DATA to the folder that holds it")
    return path
