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


def tsp(model: Any, instance: Instance) -> None:
    matrix = instance["matrix"]
    model.minimize(circuit(model, matrix, list(range(len(matrix))), {}))


MODELS: dict[str, Callable[[Any, Instance], None]] = {"tsp": tsp}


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
