import json
import pickle
import subprocess
import sys
import threading
import time
from importlib.resources import files
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import tourbound

SQUARE = [[0, 0], [0, 3], [4, 3], [4, 0]]


def test_the_installed_wheel_is_tested_and_is_typed(checkout):
    assert not Path(tourbound.__file__).is_relative_to(checkout)
    assert all(files("tourbound").joinpath(name).is_file() for name in ["py.typed", "_native.pyi"])


def test_a_speed_stays_a_number_and_gives_the_durations():
    timed = tourbound.Instance(matrix=[[0, 4], [None, 0]], speed=2)
    assert timed.to_dict()["speed"] == 2 and "durations" not in timed.to_dict()
    assert timed["durations"] == pickle.loads(pickle.dumps(timed))["durations"] == [[0, 2], [None, 0]]
    assert tourbound.Instance(timed, speed=4)["durations"] == [[0, 1], [None, 0]]
    assert tourbound.Instance(timed, durations=[[0, 7], [7, 0]])["durations"] == [[0, 7], [7, 0]]


def test_an_instance_is_a_path_a_dict_or_arrays(instances):
    assert tourbound.solve(instances / "clusters120.tsp").objective == 4923
    assert tourbound.solve(json.loads((instances / "pumps9.json").read_text())).objective == 863
    result = tourbound.solve(coords=np.array(SQUARE, dtype=np.int32), end=np.int64(2))
    assert (result.status, result.objective, result.proof, result.tour[-1]) == ("optimal", 11, "exact", 2)
    assert tourbound.solve(matrix=result.instance.matrix.T).objective == 14
    assert tourbound.solve(result.instance, end=0).objective == 14


def test_keywords_take_the_place_of_a_files_fields(instances):
    result = tourbound.solve(instances / "shops.csv", problem="cvrp", capacity=12)
    assert result.instance["capacity"] == 12 and sum(result.instance["demands"]) > 12 and len(result.routes) > 1
    two = tourbound.solve(instances / "shops.csv", problem="mtsp", depots=[0, 0])
    assert [route.agent for route in two.routes] == [0, 1]


def test_infinity_forbids_an_arc_and_nan_is_refused():
    matrix = np.array([[np.nan, 1, np.inf], [9, 0, 1], [1, 9, 0]])
    assert tourbound.solve(matrix=matrix).objective == 3
    matrix[0, 1] = np.inf
    assert tourbound.solve(matrix=matrix).status == "infeasible"
    matrix[1, 2] = np.nan
    with pytest.raises(tourbound.InputError, match=r"matrix\[1\]\[2\] is NaN"):
        tourbound.solve(matrix=matrix)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"problem": "cvrp", "capacity": "much"}, "`capacity`: invalid type"),
        ({"problem": "op", "limt": 3}, "did you mean `limit`"),
        ({"problem": "op", "limit": float("inf")}, "limit is inf"),
        ({"start": 9}, "`start` has node 9"),
        ({"start": object()}, "`start`: expected numbers"),
        ({"method": "greedey"}, "did you mean `greedy`"),
        ({"time_limit": -1}, "`time_limit`: expected seconds"),
        ({"threads": "two"}, "`threads`"),
        ({"warm_start": [0, 1]}, "node 2 is not visited"),
    ],
)
def test_bad_input_names_its_keyword(keywords, message):
    with pytest.raises(tourbound.InputError, match=message):
        tourbound.solve(coords=SQUARE, **keywords)


def test_other_errors_have_their_kind(tmp_path, cities):
    with pytest.raises(FileNotFoundError, match="absent.tsp"):
        tourbound.solve(tmp_path / "absent.tsp")
    (tmp_path / "bad.csv").write_text("x,y\n1,2\n3,oops\n")
    with pytest.raises(ValueError, match="bad.csv: line 3"):
        tourbound.solve(tmp_path / "bad.csv")
    with pytest.raises(tourbound.UnsupportedError):
        tourbound.solve(coords=cities[0], method="enumeration")
    with pytest.raises(tourbound.InputError, match="coords="):
        tourbound.solve(cities[0])
    with pytest.warns(UserWarning, match="rounds every distance") as caught:
        tourbound.solve(coords=cities[0], metric="euc2d")
    assert caught[0].filename == __file__


@pytest.mark.parametrize("name", ["hills18.json", "pumps9.json", "village.csv", "bakeries25.vrp", "capitals20.json"])
def test_results_pickle_and_draw_themselves(instances, name):
    result = tourbound.solve(instances / name)
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result and copy.instance.labels == result.instance.labels
    assert tourbound.check(copy.instance, copy.routes).objective == result.objective == copy.to_dict()["objective"]
    assert ElementTree.fromstring(copy._repr_svg_()).tag.endswith("svg")


def test_check_takes_tours_routes_and_files(instances):
    square = {"coords": SQUARE}
    for tour in [[2, 3, 0, 1], (0, 1, 2, 3, 0), np.arange(4), range(4), {"routes": [{"stops": [0, 1, 2, 3, 0]}]}]:
        assert tourbound.check(square, tour) == tourbound.Verdict(True, 14, [])
    assert tourbound.check(square, [0, 1, 2]).violations == ["node 3 is not visited"]
    assert not tourbound.check(square, [0, 1, 2, 4])
    assert tourbound.check(square, [[1, 2], np.array([3])], problem="trips", trip_size=2).objective == 20
    assert tourbound.check(instances / "clusters120.tsp", instances / "clusters120-greedy.tour").objective == 5855
    with pytest.raises(tourbound.InputError, match="whole number"):
        tourbound.check(square, [0, 1.5])


def test_a_certificate_is_verified(instances, tmp_path):
    path = instances / "clusters120.tsp"
    result = tourbound.solve(path, certificate=True)
    (tmp_path / "proof.json").write_text(result.certificate)
    for proof in [result, result.certificate, tmp_path / "proof.json"]:
        assert tourbound.verify(path, proof) == tourbound.Verification(True, "optimal", 4923, 4923, None)
    assert not tourbound.verify(path, result.certificate.replace('"bound":4923', '"bound":4924'))


def test_many_come_from_a_stack_a_list_or_json_lines(cities, tmp_path):
    expected = [tourbound.solve(coords=coords).objective for coords in cities]
    lines = tmp_path / "cities.jsonl"
    lines.write_text("".join(json.dumps({"coords": coords.tolist()}) + "\n" for coords in cities))
    dicts = ({"coords": coords} for coords in cities)
    for results in [tourbound.solve_many(coords=cities), tourbound.solve_many(lines), tourbound.solve_many(dicts)]:
        assert [result.objective for result in results] == pytest.approx(expected)
    assert tourbound.solve_many([]) == []


def test_one_failure_among_many_loses_no_result(cities):
    with pytest.raises(tourbound.UnsupportedError, match=r"instances\[1\]") as caught:
        tourbound.solve_many(coords=[SQUARE, cities[0], SQUARE], method="enumeration")
    assert [result and result.objective for result in caught.value.results] == [14, None, 14]


def test_other_threads_run_during_a_solve():
    hard = tourbound.Instance(coords=np.random.default_rng(1).random((4000, 2)))
    solver = threading.Thread(target=lambda: tourbound.solve(hard, time_limit=1, threads=1))
    solver.start()
    turns = 0
    while solver.is_alive():
        time.sleep(0.001)
        turns += 1
    assert turns > 20


@pytest.mark.parametrize("call", ["solve(hard)", "solve_many([hard] * 50)"])
def test_ctrl_c_stops_a_solve_and_keeps_its_best(call):
    script = f"""
import os, signal, threading, numpy, tourbound
signal.signal(signal.SIGINT, signal.default_int_handler)
hard = tourbound.Instance(coords=numpy.random.default_rng(1).random((4000, 2)))
threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    tourbound.{call}
except KeyboardInterrupt as stop:
    print(stop.results[0].status)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True, timeout=120) == "feasible\n"


def test_the_wheel_carries_the_command(instances):
    command = Path(sys.executable).with_name("tourbound")
    assert subprocess.check_output([command, "solve", instances / "hills18.json"]).startswith(b"optimal 620.2\n")
    assert subprocess.run([command, "solve", "absent.tsp"], capture_output=True).returncode == 2
    assert tourbound.__version__ in subprocess.check_output([sys.executable, "-m", "tourbound", "--version"], text=True)
