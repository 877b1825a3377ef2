"""What the release 2a192e8 stored still opens, and its calls still work. `tests/released/2a192e8` has its files.

A failure here is a break for users: mend the package, and leave the files as they are.
"""

import csv
import inspect
import json
import pickle
import shutil

import pytest

import tourbound


@pytest.fixture
def stored(checkout):
    return checkout / "tests" / "released" / "2a192e8"


def json_lines(path):
    return [json.loads(line) for line in path.read_text().splitlines() if line]


def assert_takes(function, parameters, name):
    """Every call that the released parameters allowed is still allowed, and means the same."""
    present = inspect.signature(function).parameters
    for position, (parameter, kind, *default) in enumerate(parameters):
        place = f"{name}: {parameter}"
        if kind == "VAR_KEYWORD":
            assert any(it.kind is it.VAR_KEYWORD for it in present.values()), place
            continue
        found = list(present.values())[position] if kind.startswith("POSITIONAL") else present[parameter]
        assert found.name == parameter or kind == "POSITIONAL_ONLY", place
        assert found.kind.name in (kind, "POSITIONAL_OR_KEYWORD"), place
        assert default in ([], [repr(found.default)]), place
    required = [it for it in present.values() if it.default is it.empty and not it.kind.name.startswith("VAR")]
    assert len(required) <= len([it for it in parameters if len(it) == 2 and not it[1].startswith("VAR")]), name


def test_its_names_and_parameters_remain(stored):
    for entry in json_lines(stored / "python" / "interface.jsonl"):
        name, _, member = entry["name"].partition(".")
        assert name in tourbound.__all__
        found = getattr(tourbound, name)
        assert not member or hasattr(found, member) or member in found.__dataclass_fields__, entry["name"]
        assert set(entry.get("bases", [])) <= {base.__name__ for base in getattr(found, "__mro__", [])}, name
        if "parameters" in entry:
            assert_takes(getattr(found, member) if member else found, entry["parameters"], entry["name"])


def test_its_options_are_taken(stored):
    tour = {"method": "nearest-insertion", "convex_hull": True, "improve": "2-opt", "warm_start": range(6)}
    limits = {"time_limit": 60, "gap": 0.0, "threads": 1, "seed": 1, "memory_limit": 1e9, "progress": False}
    for name, options in [
        ("tsp", tour),
        ("tsp", {"method": "xnn", "edges": 0.5, "paths": False}),
        ("mtsp", {"method": "bfs-local", "improve": ["transfer-outliers"], "outlier_threshold": 2}),
        ("collector", {"method": "divide-and-conquer", "cluster_size": 3, "cluster_time": 1}),
    ]:
        result = tourbound.solve(stored / "instances" / f"{name}.json", **options, **limits)
        assert (result.method, result.status) == (options["method"], "feasible")
    schedule = tourbound.generate(problem="periodic", nodes=5)
    assert tourbound.solve(schedule, method="cheapest-insertion", prefer="cheapest-tour").status == "feasible"
    assert tourbound.merge(stored / "instances" / "cvrp.json", runs=2, runs_of="sweep").objective is not None


def test_its_instances_and_results_open(stored):
    paths = sorted((stored / "instances").glob("*.json"))
    assert paths
    for path in paths:
        result = stored / "results" / path.name
        optimum = json.loads(result.read_text())["objective"]
        verdict = tourbound.check(path, result)
        assert (verdict.valid, verdict.objective, tourbound.solve(path).objective) == (True, optimum, optimum), path


def test_its_pickles_open_whole(stored):
    objects = pickle.loads((stored / "python" / "objects.pickle").read_bytes())
    result = objects["result"]
    assert result.instance.to_dict() == tourbound.Instance(stored / "instances" / "cvrp-windows.json").to_dict()
    assert result.to_text().startswith(f"optimal {result.objective}\n")
    assert tourbound.check(result.instance, result) == objects["verdict"]
    assert tourbound.verify(result.instance, result) == objects["verification"]

    comparison = objects["comparison"]
    again = tourbound.compare("savings", comparison.references)
    assert again.summaries["savings"].mean_gap == comparison.summaries["savings"].mean_gap
    assert "savings" in comparison.to_html()
    # A field that a later release adds needs a value in the old objects too.
    for found in [*objects.values(), *result.routes, *comparison.summaries.values()]:
        assert all(hasattr(found, name) for name in found.__dataclass_fields__), type(found)


@pytest.mark.filterwarnings("ignore:as_listed on")
@pytest.mark.parametrize(
    ("name", "options"), [("proved", {}), ("open", {"method": "savings", "seed": 3, "method_time_limit": 30})]
)
def test_its_comparisons_resume_and_repeat_nothing(stored, tmp_path, name, options):
    called = []

    def as_listed(instance):
        called.append(instance.name)
        return range(instance.nodes)

    before = stored / "python" / name
    shutil.copy(before / "comparison.jsonl", tmp_path)
    instances = tourbound.read(stored / "batches" / "set.jsonl")
    comparison = tourbound.compare([as_listed, "savings"], instances, folder=tmp_path, **options)

    assert called == [instance.name for instance in instances[4:]]
    # A run or a reference that was made again would have added an entry. A log begins with its version.
    (log,) = (tmp_path / "comparison").iterdir()
    assert len(json_lines(log)[1:]) == len(json_lines(before / "comparison.jsonl"))
    assert (tmp_path / "comparison.jsonl").read_bytes() == (before / "comparison.jsonl").read_bytes()
    old = list(csv.DictReader((before / "results.csv").read_text().splitlines()))
    new = list(csv.DictReader((tmp_path / "results.csv").read_text().splitlines()))
    assert [{key: row[key] for key in old[0]} for row in new[:8]] == old
    assert len(comparison.rows) == 16

    # The folder now has results under both kinds of key, and lacks none.
    again = tourbound.compare([as_listed, "savings"], instances, folder=tmp_path, **options)
    assert again.rows == comparison.rows and list((tmp_path / "comparison").iterdir()) == [log]
