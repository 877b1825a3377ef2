"""The heuristic's peer: solves one cvrp with PyVRP.

    python3 pyvrp_peer.py SECONDS < instance.json

The instance is in tourbound's JSON, with a whole-number matrix and whole times. Starting Python and building the model
are not counted against it.
"""

import json
import sys
from typing import Any

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime


def problem(instance: dict[str, Any]) -> tuple[Any, list[int]]:
    """With the instance's node for each of PyVRP's locations."""
    lengths = np.array(instance["matrix"], dtype=np.int64)
    depots, nothing = instance.get("depots") or [instance["depot"]], [0] * len(lengths)
    sites = [node for node in range(len(lengths)) if node not in depots]
    places = depots + sites
    demands, pickups = instance["demands"], instance.get("pickups", nothing)
    if instance.get("open"):
        lengths[:, depots] = 0
    durations = lengths.copy()
    if instance.get("backhauls_last"):
        lengths[np.outer(np.array(pickups) > 0, np.array(demands) > 0)] = 1 << 40

    def window(node: int) -> dict[str, Any]:
        return (
            dict(zip(["tw_early", "tw_late"], instance["windows"][node], strict=True)) if "windows" in instance else {}
        )

    def client(node: int) -> Any:
        service = instance.get("service", nothing)[node]
        return pyvrp.Client(
            places.index(node), [demands[node]], [pickups[node]], service_duration=service, **window(node)
        )

    limits = {"max_distance": instance.get("distance_limit"), "shift_duration": instance.get("limit")}
    terms = {name: limit for name, limit in limits.items() if limit is not None}
    vehicles = instance.get("vehicles", len(sites))
    fleet = [
        pyvrp.VehicleType(vehicles, [instance["capacity"]], start_depot=at, end_depot=at, **terms, **window(depot))
        for at, depot in enumerate(depots)
    ]
    matrices = [[matrix[np.ix_(places, places)]] for matrix in (lengths, durations)]
    homes = [pyvrp.Depot(at, **window(depot)) for at, depot in enumerate(depots)]
    locations = [pyvrp.Location(0, 0) for _ in places]
    return pyvrp.ProblemData(locations, [client(site) for site in sites], homes, fleet, *matrices), places


def main() -> None:
    instance = json.load(sys.stdin)
    data, places = problem(instance)
    result = pyvrp.solve(data, stop=MaxRuntime(float(sys.argv[1])), seed=0, collect_stats=False, display=False)
    first = {pyvrp.ActivityType.DEPOT: 0, pyvrp.ActivityType.CLIENT: data.num_depots}
    print(json.dumps([[places[first[stop.type] + stop.idx] for stop in route] for route in result.best.routes()]))


if __name__ == "__main__":
    main()
