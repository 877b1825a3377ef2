"""The heuristic's peer: solves one CVRPLIB file with PyVRP.

    python3 pyvrp_peer.py FILE SECONDS

Starting Python and reading the file are not counted against it.
"""

import json
import sys

import pyvrp
from pyvrp.stop import MaxRuntime


def main() -> None:
    data = pyvrp.read(sys.argv[1], round_func="round")
    result = pyvrp.solve(data, stop=MaxRuntime(float(sys.argv[2])), seed=0, collect_stats=False, display=False)
    objective = result.cost() if result.is_feasible() else None
    print(json.dumps({"status": "feasible", "objective": objective, "seconds": result.runtime}))


if __name__ == "__main__":
    main()
