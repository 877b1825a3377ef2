"""Draws the README's chart of time against size from what the benchmark printed.

(cargo bench -- concorde; cargo bench -- tsp-small --cpsat 2) | python3 benches/chart.py > docs/times.svg
"""

import csv
import math
import os
import re
import sys
from pathlib import Path

WIDTH, HEIGHT, LEFT, BOTTOM, MARGIN = 720, 400, 64, 48, 16
CITIES, SECONDS = (12.0, 3000.0), (0.001, 100.0)
COLOURS = {"CP-SAT": "#009e73", "Concorde": "#d55e00", "tourbound": "#0072b2"}
PATTERNS = {
    "tourbound": r"^  (\S+) +optimal .* ([\d.]+) s +\d+ MB .*--threads 2",
    "CP-SAT": r"^  (\S+) +CP-SAT optimal .* ([\d.]+) s$",
}


def share(value: float, ends: tuple[float, float]) -> float:
    return math.log(max(value, ends[0]) / ends[0]) / math.log(ends[1] / ends[0])


def x(cities: float) -> float:
    return round(LEFT + share(cities, CITIES) * (WIDTH - LEFT - MARGIN), 1)


def y(seconds: float) -> float:
    return round(HEIGHT - BOTTOM - share(seconds, SECONDS) * (HEIGHT - BOTTOM - MARGIN), 1)


def times(printed: str) -> dict[str, dict[str, float]]:
    """By solver and instance."""
    found = {
        solver: {name: float(seconds) for name, seconds in re.findall(pattern, printed, re.MULTILINE)}
        for solver, pattern in PATTERNS.items()
    }
    with (Path(os.environ["TOURBOUND_DATA"]) / "references.csv").open() as file:
        recorded = {Path(row["file"]).stem: row["concorde_seconds"] for row in csv.DictReader(file) if not row["flags"]}
    found["Concorde"] = {name: float(recorded[name]) for name in found["tourbound"]}
    return found


def mark(solver: str, across: float, down: float) -> str:
    colour = COLOURS[solver]
    if solver == "tourbound":
        return f'<circle cx="{across}" cy="{down}" r="3.5" fill="{colour}"/>'
    outline = "m-3-3h6v6h-6z" if solver == "Concorde" else "m0-4l4 7h-8z"
    return f'<path d="M{across} {down}{outline}" fill="none" stroke="{colour}" stroke-width="1.4"/>'


def main() -> None:
    found = times(sys.stdin.read())
    print(f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif">')
    print('<rect width="100%" height="100%" fill="white"/><g font-size="13" fill="#333">')
    for seconds in (0.001, 0.01, 0.1, 1, 10, 100):
        print(f'<path d="M{LEFT} {y(seconds)}H{WIDTH - MARGIN}" stroke="#ddd"/>')
        print(f'<text x="{LEFT - 6}" y="{y(seconds) + 4}" text-anchor="end">{seconds:g} s</text>')
    for cities in (20, 50, 100, 200, 500, 1000, 2000):
        print(f'<text x="{x(cities)}" y="{HEIGHT - BOTTOM + 18}" text-anchor="middle">{cities:,}</text>')
    print(f'<text x="{WIDTH / 2}" y="{HEIGHT - 8}" text-anchor="middle">cities of the TSPLIB instance</text>')
    for row, solver in enumerate(COLOURS):
        print(f'{mark(solver, LEFT + 16, 34 + 18 * row)}<text x="{LEFT + 28}" y="{38 + 18 * row}">{solver}</text>')
        for name, seconds in found[solver].items():
            print(mark(solver, x(int(re.sub(r"\D", "", name))), y(seconds)))
    print("</g></svg>")


if __name__ == "__main__":
    main()
