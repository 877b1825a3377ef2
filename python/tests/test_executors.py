"""Processes and a real Dask cluster give the results of a local run."""

import os
import signal
import subprocess
import sys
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


INTERRUPTED = """
import glob, os, signal, tempfile, threading, time, numpy, tourbound
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from distributed import Client

def dask():
    return Client(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0").get_executor()

def interrupt():
    while not glob.glob(tempfile.gettempdir() + "/tourbound-*/0.running"):
        time.sleep(0.01)
    # The solve has its warm start from the beginning, so this pause only lets it begin.
    time.sleep(0.5)
    os.{kill}(os.getpid(), signal.SIGINT)

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    hard = numpy.random.default_rng(1).random(({count}, 4000, 2))
    threading.Thread(target=interrupt, daemon=True).start()
    with {executor} as executor:
        try:
            tourbound.solve_many(coords=hard, warm_start=range(4000), executor=executor)
        except tourbound.Interrupted as stop:
            print(*(result and result.status for result in stop.results))
"""


@pytest.mark.parametrize("kill", ["kill", "killpg"], ids=["the caller alone", "the workers too"])
@pytest.mark.parametrize(
    ("executor", "expected"),
    [
        ("ThreadPoolExecutor(1)", "feasible None None"),
        ("ProcessPoolExecutor(1)", "feasible None None"),
        ("ProcessPoolExecutor(2)", "feasible"),
        ("dask()", "feasible"),
    ],
)
def test_ctrl_c_keeps_the_best_of_the_running_solves(executor, expected, kill, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(INTERRUPTED.format(executor=executor, kill=kill, count=len(expected.split())))
    settings = {"env": {**os.environ, "TMPDIR": str(tmp_path)}, "start_new_session": True, "timeout": 120}
    assert subprocess.check_output([sys.executable, script], text=True, **settings) == expected + "\n"
    assert not list(tmp_path.glob("tourbound-*"))


def test_a_name_does_not_command_the_terminal():
    matrix = [[0, 1, 1, 1], [1, 0, 1, 1], [None, None, 0, None], [1, 1, 1, 0]]
    dead_end = {"name": "\x1b[2J", "labels": ["a", "b", "\x1b[2J", "d"], "matrix": matrix}
    shown = repr(tourbound.solve(dead_end)) + repr(tourbound.compare("greedy", [dead_end]))
    assert "[2J" in shown and "\x1b" not in shown
