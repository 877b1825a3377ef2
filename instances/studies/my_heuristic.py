"""Nearest neighbour: reads an instance in JSON, and prints a tour by positions from 0."""

import json
import math
import sys

coords: list[list[float]] = json.load(sys.stdin)["coords"]
tour, unvisited = [0], list(range(1, len(coords)))
while unvisited:
    tour.append(min(unvisited, key=lambda city: math.dist(coords[tour[-1]], coords[city])))
    unvisited.remove(tour[-1])
print(*tour)
