"""my_admm.py as a loop over the nodes. Prints its least time, and the first node's estimate."""

import sys
import time

import numpy as np


def solve(iterations: int) -> tuple[float, float]:
    values = list(np.loadtxt("values.csv", delimiter=",", skiprows=1)[:, 1:].copy())
    links = np.loadtxt("links.csv", delimiter=",", skiprows=1, dtype=int) - 1
    links = np.vstack([links, links[:, ::-1]])
    neighbors = [links[links[:, 0] == node, 1].tolist() for node in range(len(values))]
    x, dual, around = ([np.zeros(3)] * len(values) for _ in range(3))
    c = 1.0
    start = time.perf_counter()
    for _ in range(iterations):
        for i, near in enumerate(neighbors):
            d = len(near)
            v, weight = (c * (d * x[i] + around[i]) - dual[i]) / (2 * c * d), 2 * c * d
            x[i] = (values[i] + weight * v) / (1 + weight)
        for i, near in enumerate(neighbors):
            total = x[near[0]]
            for j in near[1:]:
                total = total + x[j]
            around[i] = total
            dual[i] = dual[i] + c * (len(near) * x[i] - total)
    return time.perf_counter() - start, float(x[0][0])


print(*min(solve(int(sys.argv[1])) for _ in range(3)))
