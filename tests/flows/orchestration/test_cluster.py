"""A cluster that the user runs, named by its scheduler's address."""

import os
import sys
import time
from contextlib import contextmanager

import dask.config
import pytest
from distributed import LocalCluster

from flows.orchestration import cluster
from flows.orchestration.cluster import dask_cluster
from flows.orchestration.worker import code_versions
from krplan.errors import KrplanError, UsageError
from tests.flows.orchestration.support import unused_port

pytestmark = pytest.mark.xdist_group("dask")


@contextmanager
def users_cluster(workers):
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(
            n_workers=workers,
            threads_per_worker=2,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
        ) as running,
        dask_cluster(running.scheduler_address) as distribute,
    ):
        yield running, lambda work, batches: distribute(work, batches, lambda: None)


@pytest.fixture(scope="module")
def distribute():
    with users_cluster(workers=1) as (_, distribute):
        yield distribute


def test_results_keep_the_order_of_the_batches(distribute):
    def slept(seconds):
        time.sleep(seconds)
        return seconds

    assert distribute(slept, [0.5, 0, 0, 0.1]) == [0.5, 0, 0, 0.1]


def test_batches_that_look_like_dask_tasks_arrive_as_sent(distribute):
    assert distribute(len, [(abs, -1), [], {"a": (abs, -1)}]) == [2, 0, 1]


def test_workers_need_no_prefect(distribute):
    ((pid, has_prefect),) = distribute(lambda _: (os.getpid(), "prefect" in sys.modules), [None])
    assert pid != os.getpid()
    assert not has_prefect


def test_an_error_in_a_batch_is_raised_as_itself(distribute):
    with pytest.raises(FileNotFoundError):
        distribute(os.stat, [".", "no such file"])


def test_a_worker_with_other_versions_is_refused(distribute, monkeypatch):
    monkeypatch.setattr(cluster, "code_versions", lambda: code_versions() | {"numpy": "1.0"})
    with pytest.raises(UsageError, match=r"numpy .* instead of 1\.0"):
        distribute(abs, [1])


def test_a_batch_that_kills_every_worker_ends_the_run(distribute):
    with pytest.raises(KrplanError, match="ended every Dask worker"):
        distribute(os._exit, [1])


def test_a_cluster_without_workers_is_not_waited_on_for_ever(monkeypatch):
    monkeypatch.setattr(cluster, "NO_WORKERS_SECONDS", 0)
    with (
        users_cluster(workers=0) as (_, distribute),
        pytest.raises(KrplanError, match="no workers"),
    ):
        distribute(abs, [1])


def test_a_lost_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 2)
    with users_cluster(workers=0) as (running, distribute):
        running.close()
        with pytest.raises(KrplanError, match="scheduler was lost"):
            distribute(abs, [1])


@pytest.mark.parametrize("form", ["tcp://127.0.0.1:{}", "http://127.0.0.1:{}", "127.0.0.1:x", ""])
def test_an_unusable_address_is_a_wrong_call(monkeypatch, form):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with unused_port() as holder, pytest.raises(UsageError, match="tcp://HOST:8786"):
        dask_cluster(form.format(holder.getsockname()[1])).__enter__()
