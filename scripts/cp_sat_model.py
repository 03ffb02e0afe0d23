#!/usr/bin/env python3
"""The paper's method as a plain CP-SAT model: the yardstick for benchmark.py. Needs ortools.

usage: cp_sat_model.py K N SECONDS SEED WORKERS    (exits 0 if it finds starting rows)
"""

import sys
from itertools import product
from math import gcd

from ortools.sat.python import cp_model


def finds_rows(k: int, n: int, seconds: float, seed: int, workers: int) -> bool:
    """Whether it finds m starting rows to develop under Z_k x Z_(n-1)."""
    s = (k - 1) // n
    m, index = n // gcd(n, s - 1), ((n - 1) * s + 1) // gcd(n, s - 1)
    model = cp_model.CpModel()
    infinity = n - 1
    holds = {key: model.new_bool_var("") for key in product(range(m), range(k), range(n))}
    for row in range(m):
        model.add(sum(holds[row, column, infinity] for column in range(k)) == s)
        for column in range(k):
            model.add_exactly_one(holds[row, column, symbol] for symbol in range(n))
    for distance, difference in product(range(1, k // 2 + 1), range(n - 1)):
        pairs = []
        for row, column, symbol in product(range(m), range(k), range(n - 1)):
            first = holds[row, column, symbol]
            second = holds[row, (column + distance) % k, (symbol + difference) % (n - 1)]
            both = model.new_bool_var("")
            model.add_bool_and(first, second).only_enforce_if(both)
            model.add_bool_or(~first, ~second, both)
            pairs.append(both)
        model.add(sum(pairs) == index)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.random_seed = seed
    solver.parameters.num_workers = workers
    return solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)


if __name__ == "__main__":
    if len(sys.argv) != 6:
        print(__doc__, file=sys.stderr)
        sys.exit(2)
    columns, symbols, limit, chosen_seed, threads = sys.argv[1:]
    found = finds_rows(int(columns), int(symbols), float(limit), int(chosen_seed), int(threads))
    sys.exit(0 if found else 3)
