"""The peer for one route with windows: domain-independent dynamic programming, by complete anytime beam search.

    python3 didppy_peer.py SECONDS THREADS < instance.json

The instance is a round trip from node 0 in tourbound's JSON, with a whole-number matrix and whole times. Only the
search is timed.
"""

import json
import sys
from typing import Any

import didppy as dp


def quickest(matrix: list[list[int]]) -> list[list[int]]:
    times = [row[:] for row in matrix]
    for via in range(1, len(times)):
        onward = times[via]
        times = [[min(time, row[via] + rest) for time, rest in zip(row, onward, strict=True)] for row in times]
    return times


def formulate(matrix: list[list[int]], windows: list[list[int]]) -> Any:
    """A state is the sites that are left, the last stop, and its time, of which less is better."""
    model, nodes = dp.Model(), range(len(matrix))
    kind = model.add_object_type(number=len(matrix))
    left = model.add_set_var(object_type=kind, target=list(nodes[1:]))
    here = model.add_element_var(object_type=kind, target=0)
    clock = model.add_int_resource_var(target=windows[0][0], less_is_better=True)
    leg, way = model.add_int_table(matrix), model.add_int_table(quickest(matrix))
    for site in nodes[1:]:
        earliest, latest = windows[site]
        arrival = clock + leg[here, site]
        model.add_transition(
            dp.Transition(
                name=str(site),
                cost=leg[here, site] + dp.IntExpr.state_cost(),
                preconditions=[left.contains(site), arrival <= latest],
                effects=[(left, left.remove(site)), (here, site), (clock, dp.max(arrival, earliest))],
            )
        )
        model.add_state_constr(~left.contains(site) | (clock + way[here, site] <= latest))
    model.add_base_case([left.is_empty(), clock + leg[here, 0] <= windows[0][1]], cost=leg[here, 0])
    entry = [min(matrix[other][node] for other in nodes if other != node) for node in nodes]
    departure = model.add_int_table([min(matrix[node][other] for other in nodes if other != node) for node in nodes])
    model.add_dual_bound(model.add_int_table(entry)[left] + entry[0])
    model.add_dual_bound(departure[left] + departure[here])
    return model


def main() -> None:
    instance = json.load(sys.stdin)
    model = formulate(instance["matrix"], instance["windows"])
    best = dp.CABS(model, time_limit=float(sys.argv[1]), threads=int(sys.argv[2]), quiet=True).search()
    status = "optimal" if best.is_optimal else "infeasible" if best.is_infeasible else "unknown"
    print(json.dumps({"status": status, "objective": best.cost, "seconds": best.time}))


if __name__ == "__main__":
    main()
