"""Arrays keep their meaning on the way in, and what a reading assumes is a warning."""

import math
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import tourbound

RING = np.array([[0, 1, 9, 9], [9, 0, 1, 9], [9, 9, 0, 1], [1, 9, 9, 0.0]])


def test_a_masked_entry_is_a_forbidden_arc():
    assert tourbound.solve(matrix=np.ma.array(RING, mask=np.eye(4, k=1))).objective == 28


def test_labels_pair_the_rows_and_the_columns_of_a_frame():
    frame = pd.DataFrame(RING, index=list("abcd"), columns=list("abcd"))
    demands = pd.Series({"d": 3, "c": 2, "b": 1, "a": 0})
    with pytest.warns(tourbound.Note, match="by their labels"):
        assert tourbound.solve(matrix=frame[list("bcda")]).objective == 4
        assert tourbound.Instance(matrix=frame, problem="cvrp", demands=demands, capacity=9)["demands"] == [0, 1, 2, 3]


def test_headings_say_which_column_is_which_axis():
    frame = pd.DataFrame({"lon": [8.0, 9, 9], "lat": [50.0, 50, 51]})
    assert tourbound.solve(coords=frame, metric="haversine").objective == pytest.approx(314450, abs=1)
    with pytest.warns(UserWarning, match="haversine"):
        tourbound.Instance(coords=frame)
    with pytest.warns(UserWarning, match="passed over: `id`"):
        assert tourbound.solve(coords=pd.DataFrame({"id": [1, 50], "x": [0, 3], "y": [0, 4]})).objective == 10


def test_an_open_window_and_an_unaligned_buffer_are_read():
    assert tourbound.solve(coords=[[0, 0], [1, 0]], windows=[[0, math.inf], [0, 5]]).objective == 2
    assert tourbound.solve(matrix=np.frombuffer(b"\0" + RING.tobytes(), offset=1).reshape(4, 4)).objective == 4


def test_notes_are_warnings_and_stay_with_the_result(tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text("x,y,owner\n0,0,Ann\n3,4,Bob\n")
    with pytest.warns(tourbound.Note, match="`owner` is not used"):
        instance = tourbound.Instance(path)
    result = tourbound.solve(pickle.loads(pickle.dumps(instance)))
    assert result.notes == result.to_dict()["notes"] == ["the column `owner` is not used"]


def test_windows_by_keyword_keep_the_promise_of_a_name(tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text("x,y\n0,0\n3,4\n")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert tourbound.solve(path, problem="tsptw", windows=[[0, 20], [0, 9]]).objective == 10


def test_a_solution_from_one_is_read_with_a_warning():
    instance = {"coords": [[0, 0], [0, 3], [4, 0]], "problem": "cvrp", "demands": [0, 1, 1], "capacity": 1}
    with pytest.warns(UserWarning, match="numbered from 1"):
        assert tourbound.check(instance, [[2], [3]]).objective == 14
