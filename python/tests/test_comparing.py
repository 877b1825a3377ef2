import pickle
import re

import pytest

import tourbound


def as_listed(instance):
    return range(instance.nodes)


def test_gaps_are_to_the_proved_optimum():
    crossed = {"coords": [[0, 0], [4, 3], [0, 3], [4, 0]]}
    table = tourbound.compare([as_listed, "greedy"], [crossed, crossed])
    assert table.summaries["as_listed"].mean_gap == pytest.approx((4 / 14, 4 / 14))
    assert table.summaries["greedy"].share_optimal == (1, 1)
    assert [(row["method"], row["objective"]) for row in table.rows[:2]] == [("as_listed", 18), ("greedy", 14)]
    assert re.search(r"as_listed +28.57%", str(pickle.loads(pickle.dumps(table))))


def test_failures_count_and_are_explained(cities):
    methods = {"raises": lambda it: 1 / 0, "skips": lambda it: [0, 1], "none": lambda it: None, "ours": "enumeration"}
    with pytest.warns(UserWarning) as caught:
        table = tourbound.compare(methods, coords=cities[:2])
    assert [row["status"] for row in table.rows[:4]] == ["crashed", "invalid", "no-solution", "refused"]
    assert all((summary.failures, summary.mean_gap) == (2, (1, 1)) for summary in table.summaries.values())
    assert any("ZeroDivisionError" in str(warning.message) for warning in caught)


def test_results_serve_as_references_and_an_open_one_gives_an_interval(cities):
    first = tourbound.compare(as_listed, coords=cities)
    again = tourbound.compare(as_listed, first.references)
    assert again.references[0] is first.references[0]
    assert again.summaries["as_listed"].mean_gap == first.summaries["as_listed"].mean_gap
    unproved = tourbound.solve_many(coords=cities, method="greedy")
    low, high = tourbound.compare(as_listed, unproved).summaries["as_listed"].mean_gap
    assert low < first.summaries["as_listed"].mean_gap[0] < high


def test_a_random_method_draws_anew_on_each_instance():
    # The same order of the nodes would give these copies, which differ only in scale, the same gap.
    copies = [{"coords": [[scale * x, scale * x * x] for x in range(9)]} for scale in range(1, 7)]
    table = tourbound.compare("random-append", copies)
    assert len({round(row["gap_low"], 6) for row in table.rows}) > 1


def test_a_folder_keeps_what_still_holds_and_outlasts_a_torn_line(cities, tmp_path):
    def added(**options):
        """How many runs and references the call makes."""
        before = set(tmp_path.glob("comparison/*"))
        tourbound.compare(as_listed, coords=cities[:2], folder=tmp_path, **options)
        logs = set(tmp_path.glob("comparison/*")) - before
        count = sum(len(log.read_text().splitlines()) - 1 for log in logs)
        for log in logs:
            log.write_text(log.read_text() + '{"key":"12')
        return count

    assert added(method="greedy") == 4
    assert added(method="greedy", threads=1) == 0
    assert added(method="greedy", improve="2-opt") == 2
    assert added() == 2
    # The references are proved by now, so only the runs depend on the limits.
    assert added(method="nearest-neighbour") == 0
    assert added(time_limit=30) == 2
    assert added(memory_limit=1e9) == 2
