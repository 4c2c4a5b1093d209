import os
import signal
import time
from functools import partial
from pathlib import Path

import psutil
import pytest

from flows import second_process
from flows.runner import in_batches
from flows.second_process import aside, second_core
from tasks.project.folders import read_manifest

pytestmark = pytest.mark.skipif(psutil.cpu_count() < 2, reason="there is one core")


@pytest.fixture(autouse=True)
def _allowed(monkeypatch):
    monkeypatch.delenv("KRPLAN_ONE_PROCESS")


@pytest.fixture
def second():
    """Its process id."""
    with second_core():
        yield aside(os.getpid)()


def with_place(number):
    print("as a solver might")
    return number**2, os.getpid()


def test_it_takes_the_later_batches_and_the_order_stays(second):
    squares, places = zip(*in_batches("squares", with_place, [1, 2, 3, 4, 5]), strict=True)
    assert second != os.getpid()
    assert squares == (1, 4, 9, 16, 25)
    assert places == (os.getpid(),) * 3 + (second,) * 2


def test_an_error_is_raised_here_as_itself(second):
    with pytest.raises(ValueError, match="'two'"):
        list(in_batches("numbers", int, ["1", "two"]))


def end_unless(own_pid):
    if os.getpid() != own_pid:
        os.kill(os.getpid(), signal.SIGTERM)
    return "done"


def test_the_work_of_one_that_is_killed_is_done_here(second):
    assert aside(partial(end_unless, os.getpid()))() == "done"
    assert aside(os.getpid)() == os.getpid()


def test_work_that_is_too_large_stays_here_and_frees_its_memory(second, monkeypatch):
    monkeypatch.setattr(second_process, "MOST_BYTES", 1000)
    assert aside(partial(len, bytes(2000)))() == 2000
    assert not psutil.pid_exists(second)


def test_it_ends_with_the_command_though_it_is_busy():
    with second_core():
        second = aside(os.getpid)()
        aside(partial(time.sleep, 600))
    assert not psutil.pid_exists(second)


def test_it_loads_no_code_from_the_working_folder(tmp_path, monkeypatch):
    (tmp_path / "flows").mkdir()
    (tmp_path / "flows" / "__init__.py").write_text("open('loaded', 'w')")
    monkeypatch.chdir(tmp_path)
    with second_core():
        assert aside(os.getpid)() != os.getpid()
    assert not Path("loaded").exists()


def test_a_setting_switches_it_off(monkeypatch):
    monkeypatch.setenv("KRPLAN_ONE_PROCESS", "1")
    before = psutil.Process().children()
    with second_core():
        assert psutil.Process().children() == before


def test_a_plan_that_it_shares_has_the_tables_of_one_process(planned, monkeypatch):
    def tables():
        outputs = read_manifest(planned.last_output)["outputs"]
        assert {"note.docx", "cards.docx"} <= set(outputs)
        return {name: outputs[name] for name in ("backtest.csv", "volumes.csv", "proposal.csv")}

    alone, start, still_free = tables(), second_process._SecondProcess.start, []

    def watched(self, work):
        result = start(self, work)
        return lambda: (result(), still_free.append(self.is_free))[0]

    monkeypatch.setattr(second_process._SecondProcess, "start", watched)
    planned.succeed("plan")
    assert tables() == alone
    # The back-test, the simulations, the curves and the Word files all came back done.
    assert still_free == [True] * 4
    assert "3 runs checked, 3 recomputed" in planned.succeed("verify").out
