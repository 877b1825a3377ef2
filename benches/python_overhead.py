"""What crossing from Python costs. Run it where the package is installed."""

import timeit

import numpy as np

import tourbound


def main() -> None:
    random = np.random.default_rng(0)
    matrix, points = random.random((5000, 5000)), random.random((4, 2))
    large = min(timeit.repeat(lambda: tourbound.Instance(matrix=matrix), number=1, repeat=3))
    print(f"a matrix of 5,000 nodes: {large:.3f} s")
    inside = sum(tourbound.solve(coords=points).seconds for _ in range(1000)) / 1000
    whole = min(timeit.repeat(lambda: tourbound.solve(coords=points), number=1000, repeat=5)) / 1000
    print(f"a solve of 4 points: {1e6 * whole:.0f} µs, of which {1e6 * inside:.0f} µs in the solver")


if __name__ == "__main__":
    main()
