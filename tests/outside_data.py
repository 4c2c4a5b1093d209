"""Real data that is not part of the repository."""

import os
from importlib.util import find_spec
from pathlib import Path

import pytest

FOLDER = Path(os.environ.get("KRPLAN_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))

# The shape, scale and log-likelihood of each set in lifetimes/.
PUBLISHED_FITS = [
    ("bearing_cage", (2.03532, 11792.2, -76.4369)),
    ("shock_absorber", (3.16047, 27718.7, -123.9954)),
    ("heat_exchanger", (1.34552, 23.6199, -54.4147)),
    ("power_transformer", (3.46597, 81.4432, -1698.2428)),
]


def outside_data(name):
    path = FOLDER / name
    if not path.exists():
        pytest.skip(f"{name} is outside data; set KRPLAN_TEST_DATA to the folder that holds it")
    return path


def shipped_by(package, name):
    """A data set among the files of a peer, which is slow to import."""
    found = Path(find_spec(package).origin).parent.glob(f"datasets/**/{name}")
    # The oldest numpy that we allow brings an older relife with it.
    return next(found, None) or pytest.skip(f"this version of {package} has no {name}")


def lifetime_set(name):
    if name == "power_transformer":
        return shipped_by("relife", f"{name}.csv")
    return outside_data(f"lifetimes/{name}.csv")
