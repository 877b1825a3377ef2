"""This build beside a released binary, on one thread each and turn by turn, so that both meet the same machine.

    TOURBOUND_DATA=... python3 benches/beside_release.py RELEASED CURRENT [PREFIX...]

A row of proofs compares the geometric means of the whole processes' times. A row of heuristics compares the objectives
after the same time. Two answers that contradict each other fail the run.
"""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PROOF_SECONDS = 10
HEURISTIC_SECONDS = 1


@dataclass(frozen=True)
class Row:
    name: str
    # A pattern of files in the data, or the flags of `generate`.
    source: str
    # The most files, spread evenly over those that match; or the number of instances to draw.
    count: int
    flags: str = ""
    # A search's path depends on its seed, so each instance is solved with so many.
    seeds: int = 1


ROWS = [
    Row("tsp", "tsplib/[a-k]*[a-z]1[0-9][0-9].tsp", 12, seeds=2),
    Row("tsp-windows", "tsptw/Dumas/*", 16),
    Row("cvrp-set-a", "cvrplib/A-*.vrp", 27, seeds=6),
    Row("cvrp-50", "--preset kool-cvrp --nodes 51", 24),
    Row("cvrp-long-routes", "--problem cvrp --nodes 50 --demands 1 --capacity 25", 8),
    Row("cvrp-windows", "solomon/50/*", 15, seeds=2),
    Row("cvrp-variants", "--preset routefinder --nodes 41", 24),
    Row("trips", "--problem trips --nodes 31 --trip-size 4 --full-trips", 12, seeds=6),
    Row("op", "oplib/*[a-z][0-9][0-9]-gen*.oplib", 24, seeds=2),
    Row("op-teams", "chao/p[12]*", 16),
    Row("pctsp", "--preset kool-pctsp --nodes 101", 30),
    Row("mtsp", "--problem mtsp --nodes 36 --agents 3", 12),
    Row("mtsp-priced", "--problem mtsp --nodes 31 --agents 5", 8, "--method branch-and-price", seeds=6),
    Row("periodic", "--preset alcock-pmpp --nodes 25 --days 6", 12),
    Row("periodic-loads", "--problem periodic --nodes 21 --days 4 --agents 3 --demands 1 --capacity 6", 12),
    Row("subsets-cvrp", "--preset kool-cvrp --nodes 19", 8, "--method exhaustive"),
    Row("subsets-windows", "--problem vrptw --nodes 16", 8, "--method exhaustive"),
    Row("subsets-mtsp", "--problem mtsp --nodes 18 --agents 3", 8, "--method exhaustive"),
    Row("subsets-pctsp", "--preset kool-pctsp --nodes 20", 8, "--method exhaustive"),
    Row("milp-cvrp", "--preset kool-cvrp --nodes 17", 12, "--method milp"),
    Row("milp-windows", "--problem vrptw --nodes 13", 12, "--method milp"),
    Row("milp-op", "--preset kool-op --nodes 26", 12, "--method milp"),
    Row("milp-periodic", "--preset alcock-pmpp --nodes 11 --days 4", 12, "--method milp"),
    Row("heuristic-cvrp", "large/x/*.vrp", 8, "--method heuristic"),
    Row("heuristic-windows", "solomon/100/R*", 8, "--method heuristic"),
    Row("heuristic-op", "oplib/*[a-z][2-4][0-9][0-9]-gen*.oplib", 8, "--method heuristic", seeds=3),
    Row("heuristic-pctsp", "--preset kool-pctsp --nodes 501", 8, "--method heuristic"),
    Row("heuristic-mtsp", "--problem mtsp --nodes 300 --agents 5", 6, "--method heuristic"),
    Row("heuristic-periodic", "cordeau/pvrp/*", 6, "--method heuristic"),
]


def files_of(row: Row, generator: str, folder: Path) -> list[Path]:
    if row.source.startswith("--"):
        drawn = folder / row.name
        drawn.mkdir()
        command = [generator, "generate", *row.source.split(), "--count", str(row.count), "-o", str(drawn)]
        subprocess.run(command, check=True, stderr=subprocess.DEVNULL)
        return sorted(drawn.iterdir())
    files = sorted(Path(os.environ["TOURBOUND_DATA"]).glob(row.source))
    return files[:: math.ceil(len(files) / row.count)]


def solve(binary: str, file: Path, flags: list[str]) -> dict[str, Any]:
    """The result, with the time of the whole process as its `seconds`."""
    started = time.perf_counter()
    command = [binary, "solve", str(file), "--format", "json", "--threads", "1", *flags]
    output = subprocess.run(command, capture_output=True, check=False).stdout
    return {**json.loads(output), "seconds": time.perf_counter() - started}


def contradicts(one: dict[str, Any], other: dict[str, Any]) -> bool:
    """Whether the solution of one beats the bound of the other."""
    if one["objective"] is None or other["bound"] is None:
        return one["objective"] is not None and other["status"] == "infeasible"
    excess: float = (other["bound"] - one["objective"]) * (-1 if one["problem"] == "op" else 1)
    return excess > 1e-6 * max(1, abs(other["bound"]))


def geometric_mean(values: list[float]) -> float:
    return math.exp(sum(map(math.log, values)) / len(values))


def measure(row: Row, binaries: list[str], folder: Path) -> str:
    is_heuristic = row.name.startswith("heuristic")
    limit = ["--time-limit", str(HEURISTIC_SECONDS if is_heuristic else PROOF_SECONDS)]
    pairs = []
    for file in files_of(row, binaries[0], folder):
        for seed in range(row.seeds):
            released, current = (
                solve(binary, file, [*row.flags.split(), *limit, f"--seed={seed}"]) for binary in binaries
            )
            if contradicts(released, current) or contradicts(current, released):
                sys.exit(f"the two binaries contradict each other on {file.name} of {row.name}")
            pairs.append((released, current))
    if is_heuristic:
        ratio = geometric_mean([current["objective"] / released["objective"] for released, current in pairs])
        worsening = 1 / ratio - 1 if pairs[0][0]["problem"] == "op" else ratio - 1
        return f"{len(pairs):3} runs  objective {worsening:+.2%} (less is better)"
    times = [geometric_mean([pair[side]["seconds"] for pair in pairs]) for side in (0, 1)]
    settled = [sum(pair[side]["status"] in ("optimal", "infeasible") for pair in pairs) for side in (0, 1)]
    return (
        f"{len(pairs):3} runs  {times[0]:.4f} s -> {times[1]:.4f} s  ratio {times[1] / times[0]:.2f}"
        f"  settled {settled[0]} -> {settled[1]}"
    )


def main() -> None:
    released, current, *prefixes = sys.argv[1:]
    with tempfile.TemporaryDirectory() as folder:
        for row in ROWS:
            if not prefixes or row.name.startswith(tuple(prefixes)):
                print(f"{row.name:20}{measure(row, [released, current], Path(folder))}", flush=True)


if __name__ == "__main__":
    main()
