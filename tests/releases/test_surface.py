"""A program written against any release keeps working. The snapshots are never edited."""

import json
from pathlib import Path

import pytest
from packaging.version import Version

from krplan.errors import KrplanError
from krplan.studies.development import Chain
from krplan.studies.repair_kit import Kit
from krplan.version import __version__
from tests.releases.surface import REQUIRED, surface

SNAPSHOTS = sorted(Path(__file__).parent.glob("*.json"))


def breaks(old, new):
    """Why a call that the `old` parameters took could fail, or mean something else, now."""
    positional = [each for each in new if each[1].startswith("POSITIONAL")]
    named = {each[0]: each for each in new if each[1] != "POSITIONAL_ONLY"}
    matched = []
    in_order = sorted(old, key=lambda each: not each[1].startswith("POSITIONAL"))
    for place, (name, kind, default) in enumerate(in_order):
        now = named.get(name)
        if kind.startswith("POSITIONAL"):
            in_place = positional[place] if place < len(positional) else None
            now = in_place if kind == "POSITIONAL_ONLY" or in_place is now else None
        matched.append(now)
        if now is None:
            yield f"{name} is gone or has moved"
        elif default != REQUIRED and now[2] != default:
            yield f"the default of {name} was {default}, and is {now[2]}"
    for each in new:
        if each[2] == REQUIRED and not any(each is other for other in matched):
            yield f"{each[0]} is new and required"


@pytest.fixture(scope="module")
def today():
    with pytest.MonkeyPatch.context() as patch:
        # The watch for untranslated messages would give each error a signature of its own.
        patch.setattr(KrplanError, "__init__", KrplanError.__init__.__wrapped__)
        return surface()


@pytest.mark.parametrize("snapshot", SNAPSHOTS, ids=lambda path: path.stem)
def test_all_that_a_release_offered_is_still_there(snapshot, today):
    released = json.loads(snapshot.read_text(encoding="utf-8"))
    faults = [f"{name} is gone" for name in sorted({*released["names"]} - {*today["names"]})]
    for name, old in released["calls"].items():
        new = today["calls"].get(name)
        faults += [f"{name}: {why}" for why in (["is gone"] if new is None else breaks(old, new))]
    assert faults == []


def test_a_version_that_differs_from_a_release_has_a_higher_number(today):
    """Or pip would call the upgrade "already satisfied"."""
    for snapshot in SNAPSHOTS:
        is_that_release = json.loads(snapshot.read_text(encoding="utf-8")) == today
        assert is_that_release or Version(__version__) > Version(snapshot.stem.partition("-")[0])


A, B = (["a", "POSITIONAL_OR_KEYWORD", REQUIRED], ["b", "POSITIONAL_OR_KEYWORD", "1"])


@pytest.mark.parametrize(
    ("new", "is_broken"),
    [
        ([A, B, ["c", "KEYWORD_ONLY", "0"]], False),
        ([[*A[:2], "0"], B], False),
        ([A], True),
        ([A, ["c", B[1], "0"], B], True),
        ([A, ["b", "KEYWORD_ONLY", "1"]], True),
        ([A, [*B[:2], "2"]], True),
        ([A, B, ["c", "KEYWORD_ONLY", REQUIRED]], True),
    ],
)
def test_what_counts_as_a_break(new, is_broken):
    assert any(breaks([A, B], new)) == is_broken


def test_results_are_built_as_in_the_first_release():
    assert Chain([[1.0]], 0.0, 0.0).years_in_stage.size == 0
    assert Kit([2, 0], 5.0, 1.0, 0.0, [True], 1.0).ordered.tolist() == [0, 0]
