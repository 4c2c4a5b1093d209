from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pytest

from krplan.batches import in_turn
from tasks.project import stored_work
from tasks.project.stored_work import StoredWork, digest


class Squares:
    def __init__(self, stored):
        self.stored, self.computed = stored, []

    def __call__(self, **batches):
        self.computed.clear()
        results = self.stored.map(in_turn, "squares", self.square, batches, lambda batch: batch)
        return [each.item() for each in results]

    def square(self, number):
        self.computed.append(number)
        return np.array([number**2])


@pytest.fixture
def squares(tmp_path):
    squares = Squares(StoredWork(tmp_path / "stored"))
    assert squares(a=2, b=3) == [4, 9]
    return squares


def test_only_new_inputs_are_computed_and_the_folder_does_not_grow(squares):
    assert squares(a=5, b=3, c=4) == [25, 9, 16]
    assert squares.computed == [5, 4]
    assert len(list(squares.stored.folder.iterdir())) == 3


def test_other_code_computes_all_again(squares, monkeypatch):
    monkeypatch.setattr(stored_work, "versions", lambda: {"code": "another"})
    squares(a=2, b=3)
    assert squares.computed == [2, 3]


def test_damage_anywhere_in_a_file_only_costs_time(squares):
    file = squares.stored.folder / "a"
    whole = file.read_bytes()
    for at in range(0, len(whole), 5):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
            file.write_bytes(damaged)
            assert (squares(a=2, b=3), squares.computed) == ([4, 9], [2])


def test_a_folder_that_cannot_be_written_only_costs_time(tmp_path):
    (tmp_path / "file").touch()
    assert Squares(StoredWork(tmp_path / "file" / "stored"))(a=2) == [4]


def test_a_reader_leaves_the_files_alone(squares):
    reader = Squares(StoredWork(squares.stored.folder, read_only=True))
    assert (reader(a=5, b=3), reader.computed) == ([25, 9], [5])
    assert (squares(a=2), squares.computed) == ([4], [])


def test_a_file_that_holds_more_than_data_is_not_used(tmp_path):
    def paths():
        return list(StoredWork(tmp_path).map(in_turn, "", work, {"a": "x"}, str))

    def work(name):
        calls.append(name)
        return Path(name)

    calls = []
    assert paths() == paths() == [Path("x")]
    assert calls == ["x", "x"]


@dataclass
class Packed:
    values: object
    layout: int = field(default=0, compare=False)


def test_the_digest_tells_apart_all_that_differs():
    zeros = np.zeros(4, np.int32)
    arrays = [zeros, zeros.reshape(2, 2), zeros.view(np.float32), zeros[:0], zeros + 1]
    plain = [None, 1, 1.0, "1", ["a", "b"], ["ab"], [["a"], "b"], {"a": 1}, {"b": 1}, range(2)]
    values = [*arrays, *plain]
    assert len({digest(Packed(each)) for each in values}) == len(values)
    assert digest(Packed(np.arange(8)[::2], 1)) == digest(Packed(np.array([0, 2, 4, 6]), 2))


def test_verify_computes_everything(planned, monkeypatch):
    assert len(list(planned.folder.glob(".krplan/stored/origin-*"))) == 4
    monkeypatch.setattr(stored_work, "_File", None)
    assert "2 recomputed" in planned.succeed("verify").out
