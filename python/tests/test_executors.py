"""Processes and a real Dask cluster give the results of a local run."""

import os
import signal
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest
from distributed import Client, LocalCluster

import tourbound


def outcomes(results):
    return [(result.status, result.objective, result.tour) for result in results]


def gaps(table):
    return [(row["instance"], row["method"], row["status"], row["gap_low"], row["gap_high"]) for row in table.rows]


@contextmanager
def dask_client():
    settings = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **settings) as cluster:
        with Client(cluster) as client:
            yield client


def test_a_process_pool(cities):
    local = tourbound.solve_many(coords=cities, threads=1)
    with ProcessPoolExecutor(2) as pool:
        assert outcomes(tourbound.solve_many(coords=cities, executor=pool)) == outcomes(local)
        with pytest.raises(tourbound.UnsupportedError):
            tourbound.solve_many(coords=cities, method="enumeration", executor=pool)


def test_a_dask_cluster(cities):
    def by_x(instance):
        return np.argsort(instance.coords[:, 0])

    with dask_client() as client:
        executor = client.get_executor()
        results = tourbound.solve_many(coords=cities, executor=executor)
        table = tourbound.compare([by_x, "greedy"], coords=cities, executor=executor)
    assert outcomes(results) == outcomes(tourbound.solve_many(coords=cities, threads=1))
    assert gaps(table) == gaps(tourbound.compare([by_x, "greedy"], coords=cities, threads=1))


class Killing(Executor):
    """The worker that first takes the fifth task is killed as it does."""

    def __init__(self, executor, mark):
        self.executor, self.mark, self.count = executor, mark, 0

    def submit(self, task, *arguments):
        self.count += 1
        is_fatal, mark = self.count == 5, self.mark

        def run():
            if is_fatal and not mark.exists():
                mark.touch()
                os.kill(os.getpid(), signal.SIGKILL)
            return task(*arguments)

        return self.executor.submit(run)


def test_a_killed_dask_worker_loses_nothing(cities, tmp_path):
    with dask_client() as client:
        before = set(client.run(os.getpid).values())
        solving, comparing = (Killing(client.get_executor(pure=False), tmp_path / name) for name in "ab")
        results = tourbound.solve_many(coords=cities, executor=solving)
        client.wait_for_workers(2)
        assert len(before) == 2 and set(client.run(os.getpid).values()) != before
        table = tourbound.compare("greedy", coords=cities, executor=comparing)
    assert solving.mark.exists() and comparing.mark.exists()
    assert outcomes(results) == outcomes(tourbound.solve_many(coords=cities, threads=1))
    assert gaps(table) == gaps(tourbound.compare("greedy", coords=cities, threads=1))
