from concurrent.futures import CancelledError
from threading import Event, Timer

import pytest

from warehouse import connection
from warehouse.connection import open_warehouse


@pytest.fixture
def warehouse(tmp_path):
    with open_warehouse(tmp_path / "warehouse.duckdb", write=True) as opened:
        opened.begin()
        yield opened


def waive(warehouse):
    warehouse.append("waivers", 1, [{"finding_id": "a"}])


def test_its_rows_belong_to_the_open_transaction(warehouse):
    warehouse.in_background(lambda: waive(warehouse)).result()
    assert len(warehouse.rows("FROM waivers")) == 1
    warehouse.rollback()
    assert warehouse.rows("FROM waivers") == []


def test_a_rollback_waits_for_it_and_undoes_what_it_then_writes(warehouse):
    started, go_on = Event(), Event()
    future = warehouse.in_background(lambda: (started.set(), go_on.wait(), waive(warehouse)))
    started.wait()
    Timer(0.05, go_on.set).start()
    warehouse.rollback()
    future.exception()
    assert warehouse.rows("FROM waivers") == []


def test_it_does_not_begin_after_a_rollback(warehouse, monkeypatch):
    late = []
    monkeypatch.setattr(connection.ThreadPoolExecutor, "submit", lambda _, work: late.append(work))
    warehouse.in_background(lambda: waive(warehouse))
    warehouse.rollback()
    with pytest.raises(CancelledError):
        late[0]()
    assert warehouse.rows("FROM waivers") == []
