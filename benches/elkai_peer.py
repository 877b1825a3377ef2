"""The TSP heuristic's peer: one run of LKH, as `elkai` ships it, on a TSPLIB file.

    python3 elkai_peer.py FILE SECONDS

SECONDS limits the search, which comes after LKH's preprocessing; the reported time is that of both. Starting Python
is not counted.
"""

import json
import sys
import time
from pathlib import Path

from elkai import _elkai


def main() -> None:
    # The public classes of elkai take neither a time limit nor TSPLIB's other metrics.
    parameters = f"RUNS = 1\nTIME_LIMIT = {sys.argv[2]}\nPROBLEM_FILE = :stdin:\n"
    problem = Path(sys.argv[1]).read_text()
    started = time.perf_counter()
    tour = _elkai.solve_problem(parameters, problem)
    print(json.dumps({"stops": [node - 1 for node in tour], "seconds": time.perf_counter() - started}))


if __name__ == "__main__":
    main()
