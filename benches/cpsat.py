"""The benchmark's peer: solves one instance with OR-Tools' CP-SAT.

    python3 cpsat.py SECONDS WORKERS < instance.json

The instance is in tourbound's JSON, with a whole-number matrix. The reported time is the solver's alone: starting
Python and building the model are not counted against it.
"""

import json
import sys
from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

Instance = dict[str, Any]


def circuit(model: Any, matrix: list[list[int]], nodes: list[int], skipped: dict[int, Any]) -> Any:
    """Adds one cycle through the nodes that are not skipped, and returns its length."""
    arcs = [(tail, head, model.new_bool_var("")) for tail in nodes for head in nodes if tail != head]
    model.add_circuit(arcs + [(node, node, literal) for node, literal in skipped.items()])
    return cp_model.LinearExpr.weighted_sum([arc[2] for arc in arcs], [matrix[tail][head] for tail, head, _ in arcs])


def keep_windows(model: Any, instance: Instance, arcs: dict[tuple[int, int], Any]) -> None:
    """Gives each site the start of its service, on trips from node 0. An arc that is always late is ruled out."""
    matrix, windows = instance["matrix"], instance["windows"]
    service = [0, *instance.get("service", [0] * len(matrix))[1:]]
    starts = [model.new_int_var(earliest, latest, "") for earliest, latest in windows]
    for (tail, head), arc in arcs.items():
        duration = service[tail] + matrix[tail][head]
        if windows[tail][0] + duration > windows[head][1]:
            model.add(arc == 0)
        else:
            left = starts[tail] if tail else windows[0][0]
            model.add((starts[head] if head else windows[0][1]) >= left + duration).only_enforce_if(arc)


def tsp(model: Any, instance: Instance) -> None:
    matrix = instance["matrix"]
    nodes = range(len(matrix))
    arcs = {(tail, head): model.new_bool_var("") for tail in nodes for head in nodes if tail != head}
    model.add_circuit([(tail, head, arc) for (tail, head), arc in arcs.items()])
    model.minimize(cp_model.LinearExpr.weighted_sum(list(arcs.values()), [matrix[tail][head] for tail, head in arcs]))
    if "windows" in instance:
        keep_windows(model, instance, arcs)


def trip(model: Any, matrix: list[list[int]], depot: int, sites: list[int]) -> tuple[Any, dict[int, Any]]:
    """Adds a round trip through some of the sites, or none. Returns its length, and whether it visits each node."""
    visits = {node: model.new_bool_var("") for node in [depot, *sites]}
    for site in sites:
        model.add_implication(visits[site], visits[depot])
    return circuit(model, matrix, list(visits), {node: ~visit for node, visit in visits.items()}), visits


def op(model: Any, instance: Instance) -> None:
    depot, scores = instance["depot"], [round(score) for score in instance["scores"]]
    sites = [node for node in range(len(scores)) if node != depot]
    length, visits = trip(model, instance["matrix"], depot, sites)
    model.add(length <= int(instance["limit"]))
    model.maximize(scores[depot] + sum(scores[site] * visits[site] for site in sites))


def schedule(model: Any, instance: Instance) -> list[Any]:
    """Adds a trip for each day and agent so that every window is served, and returns the trips' costs."""
    matrix, depots, days = instance["matrix"], instance.get("depots", [0]), instance.get("days", 1)
    service, revisit = instance.get("service", [0] * len(matrix)), instance.get("revisit", [1] * len(matrix))
    sites = [node for node in range(len(matrix)) if node not in depots]
    trips = [[trip(model, matrix, depot, sites) for depot in depots] for _ in range(days)]
    for site in sites:
        by_day = [[visits[site] for _, visits in day] for day in trips]
        for visits in by_day:
            model.add_at_most_one(visits)
        for first in range(days - revisit[site] + 1):
            model.add_bool_or(visit for visits in by_day[first : first + revisit[site]] for visit in visits)
    return [length + sum(service[site] * visits[site] for site in sites) for day in trips for length, visits in day]


def periodic(model: Any, instance: Instance) -> None:
    costs = schedule(model, instance)
    if "limit" in instance:
        for cost in costs:
            model.add(cost <= instance["limit"])
    model.minimize(sum(costs))


def mtsp(model: Any, instance: Instance) -> None:
    costs = schedule(model, instance)
    longest = model.new_int_var(0, sum(map(max, instance["matrix"])), "")
    for cost in costs:
        model.add(cost <= longest)
    model.add(sum(costs) <= len(costs) * longest)
    model.minimize(longest)


def routes(model: Any, matrix: list[list[int]], demands: list[int], capacity: int) -> tuple[Any, list[Any]]:
    """Adds round trips from node 0 within the capacity, and minimises their length. Returns the arcs and the loads."""
    nodes = range(len(matrix))
    arcs = {(tail, head): model.new_bool_var("") for tail in nodes for head in nodes if tail != head}
    model.add_multiple_circuit([(tail, head, arc) for (tail, head), arc in arcs.items()])
    loads = [model.new_int_var(demand, capacity, "") for demand in demands]
    for (tail, head), arc in arcs.items():
        if tail and head:
            model.add(loads[head] >= loads[tail] + demands[head]).only_enforce_if(arc)
    model.minimize(sum(matrix[tail][head] * arc for (tail, head), arc in arcs.items()))
    return arcs, loads


def cvrp(model: Any, instance: Instance) -> None:
    demands = [round(demand) for demand in instance["demands"]]
    arcs, _ = routes(model, instance["matrix"], demands, round(instance["capacity"]))
    model.add(sum(arc for (tail, _), arc in arcs.items() if tail == 0) <= instance.get("vehicles", len(demands)))
    if "windows" in instance:
        keep_windows(model, instance, arcs)


def trips(model: Any, instance: Instance) -> None:
    """One item at every node but node 0."""
    items, size = len(instance["matrix"]) - 1, instance["trip_size"]
    arcs, loads = routes(model, instance["matrix"], [0] + [1] * items, size)
    if instance.get("full_trips"):
        # The short trip starts as if it had its spare room on board.
        spare, firsts = -items % size, [model.new_bool_var("") for _ in range(items)]
        model.add(sum(arcs[0, item] for item in range(1, items + 1)) == (items + spare) // size)
        model.add_exactly_one(firsts)
        for item, is_first in enumerate(firsts, start=1):
            model.add_implication(is_first, arcs[0, item])
            model.add(loads[item] >= 1 + spare * is_first)


def collector(model: Any, instance: Instance) -> None:
    """A round trip from node 0 with unit weights. The load on each arc is a flow."""
    matrix, first = instance["matrix"], instance.get("start_weight", 0)
    nodes, total = range(len(matrix)), first + len(matrix) - 1
    arcs = {(tail, head): model.new_bool_var("") for tail in nodes for head in nodes if tail != head}
    model.add_circuit([(tail, head, arc) for (tail, head), arc in arcs.items()])
    loads = {leg: model.new_int_var(0, total, "") for leg in arcs}
    for (tail, head), arc in arcs.items():
        model.add(loads[tail, head] >= (total if head == 0 else first + (tail != 0)) * arc)
        model.add(loads[tail, head] <= (first if tail == 0 else total - (head != 0)) * arc)
    for site in nodes[1:]:
        model.add(sum(loads[site, other] - loads[other, site] for other in nodes if other != site) == 1)
    model.minimize(sum(matrix[tail][head] * load for (tail, head), load in loads.items()))


MODELS: dict[str, Callable[[Any, Instance], None]] = {
    model.__name__: model for model in [tsp, op, periodic, mtsp, cvrp, trips, collector]
}


def main() -> None:
    instance = json.load(sys.stdin)
    model = cp_model.CpModel()
    MODELS[instance["problem"]](model, instance)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = float(sys.argv[1])
    solver.parameters.num_workers = int(sys.argv[2])
    status = solver.status_name(solver.solve(model)).lower()
    objective = solver.objective_value if status in ("optimal", "feasible") else None
    print(json.dumps({"status": status, "objective": objective, "seconds": solver.wall_time}))


if __name__ == "__main__":
    main()
