"""Files as NumPy and pickle really write them, and the functions for the other commands."""

import json
import os
import pickle
import subprocess
import sys
import time

import numpy as np
import pytest

import tourbound

POINTS = np.random.default_rng(5).integers(0, 100, (3, 7, 2))
DEMANDS = np.random.default_rng(6).integers(1, 10, (3, 6))


def optima(path, **fields):
    return [result.objective for result in tourbound.solve_many(path, **fields)]


def tours():
    return optima(None, coords=POINTS)


def trips():
    return optima(None, coords=POINTS, problem="cvrp", demands=np.pad(DEMANDS, ((0, 0), (1, 0))), capacity=15)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", ["<f2", ">f4", "<f8", "u1", ">i2", "<i8"])
def test_an_array_of_any_type_and_order(tmp_path, dtype, order):
    np.save(tmp_path / "set.npy", POINTS.astype(dtype, order=order))
    assert optima(tmp_path / "set.npy") == tours()


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_shares_of_the_capacity_are_restored(tmp_path, save):
    shares = (DEMANDS / 15).astype(np.float32)
    save(tmp_path / "a.npz", locs=POINTS[:, 1:], depot=POINTS[:, 0], demand=shares, capacity=np.full((3, 1), 15.0))
    save(
        tmp_path / "b.npz",
        locs=POINTS,
        demand_linehaul=shares,
        vehicle_capacity=np.ones(3),
        open_route=np.zeros(3, bool),
    )
    np.save(tmp_path / "c.npy", np.dstack([np.pad(shares, ((0, 0), (1, 0))), POINTS]))
    assert optima(tmp_path / "a.npz") == optima(tmp_path / "b.npz") == optima(tmp_path / "c.npy", capacity=1) == trips()


@pytest.mark.parametrize("protocol", range(6))
def test_pickles_are_read_as_data(tmp_path, protocol):
    path = tmp_path / "set"
    path.write_bytes(
        pickle.dumps(
            [(it[0].tolist(), it[1:].tolist(), own.tolist(), 15.0) for it, own in zip(POINTS, DEMANDS, strict=True)],
            protocol,
        )
    )
    assert optima(path) == trips()
    if protocol >= 2:
        path.write_bytes(pickle.dumps([np.asfortranarray(it, np.float32) for it in POINTS], protocol))
        assert optima(path) == tours()

    class Call:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    path.write_bytes(pickle.dumps([Call()], protocol))
    with pytest.raises(tourbound.InputError, match="would run code"):
        tourbound.read(path)
    assert not (tmp_path / "made").exists()


def test_the_command_writes_an_archive_that_numpy_and_compare_read(tmp_path):
    np.save(tmp_path / "set.npy", POINTS)
    subprocess.run([sys.executable, "-m", "tourbound", "solve", "set.npy", "-o", "out.npz"], cwd=tmp_path, check=True)
    written = np.load(tmp_path / "out.npz")
    assert written["objective"].tolist() == tours() and written["optimal"].all() and written["tours"].shape == (3, 7)
    table = tourbound.compare({"stored": tmp_path / "out.npz"}, tmp_path / "set.npy")
    assert table.summaries["stored"].mean_gap == (0, 0)


def test_a_comparison_resumes_and_holds_functions_to_their_time(tmp_path):
    calls = []

    def as_listed(instance):
        calls.append(instance)
        return range(instance.nodes)

    for _ in range(2):
        table = tourbound.compare(
            {"listed": as_listed, "slow": lambda _: time.sleep(60)},
            coords=POINTS,
            folder=tmp_path,
            method_time_limit=0.3,
        )
    assert len(calls) == 3 and set(table.to_pandas()["status"]) == {"valid", "timeout"}
    assert "Paired comparison" in table.to_html() == (tmp_path / "report.html").read_text()


def test_the_other_commands(tmp_path):
    instance, seen = tourbound.generate(nodes=30, seed=2), []
    best = tourbound.solve(instance, progress=seen.append)
    assert seen[-1].objective == best.objective == tourbound.merge(instance, [best, range(30)]).objective
    assert tourbound.export(instance, tmp_path / "model.mps") == (tmp_path / "model.mps").read_text()
    assert tourbound.plot(best) == best.to_svg() and instance.info()["nodes"] == 30
    assert best.to_text().startswith(f"optimal {best.objective}") and json.loads(best.to_text("json")) == best.to_dict()
    assert {it["problem"] for it in tourbound.methods("vrptw")} == {"cvrp"}
    assert [it["capacity"] for it in tourbound.generate(preset="kool-cvrp", nodes=21, count=2)] == [30, 30]
