#!/usr/bin/env python3
"""Count the classes of basic OA_7(9,4) under the paper's group Z_9 x Z_3.

They are too many for `search --all`. This lists them by a meet in the middle, keeps one from each
orbit of the group's normaliser, and has `basic-oa classes` tell those apart.

usage: count_cyclic_classes.py [PROGRAM]
"""

import json
import math
import subprocess
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations, product

K, N, LAMBDA, M = 9, 4, 7, 4
# A row is its finite entries, as (column, symbol).
Row = frozenset[tuple[int, int]]


def orbit(row: Row) -> list[Row]:
    shifts = product(range(K), range(N - 1))
    return [frozenset(((x + a) % K, (y + b) % (N - 1)) for x, y in row) for a, b in shifts]


def row_orbits() -> tuple[list[Row], dict[Row, int]]:
    """One row from each orbit, and the orbit of every row. All orbits are regular."""
    starts: list[Row] = []
    number: dict[Row, int] = {}
    weight = K - (K - 1) // N
    for columns, symbols in product(
        combinations(range(K), weight), product(range(N - 1), repeat=weight)
    ):
        row = frozenset(zip(columns, symbols, strict=True))
        if row not in number:
            number.update(dict.fromkeys(orbit(row), len(starts)))
            starts.append(row)
    return starts, number


def differences(row: Row) -> int:
    """How often each difference occurs up to sign, as the digits of a number in base 64."""
    pairs = (((x - u) % K, (y - v) % (N - 1)) for (x, y), (u, v) in product(row, row))
    return sum(1 << 6 * ((d - 1) * (N - 1) + e) for d, e in pairs if 0 < d <= K // 2)


def solutions(starts: list[Row]) -> Iterator[tuple[int, ...]]:
    """The ascending quadruples of orbits in which every difference occurs lambda times."""
    sums = [differences(row) for row in starts]
    goal = sum(LAMBDA << 6 * place for place in range(K // 2 * (N - 1)))
    earlier: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for c, own in enumerate(sums):
        for a in range(c + 1):
            earlier[sums[a] + own].append((a, c))
        for d in range(c, len(sums)):
            for pair in earlier.get(goal - own - sums[d], ()):
                yield (*pair, c, d)


def array_text(rows: list[Row]) -> str:
    developed = [dict(image) for row in rows for image in orbit(row)] + [{}] * M
    return "".join(" ".join(str(row.get(x, -1) + 1) for x in range(K)) + "\n" for row in developed)


def main() -> None:
    starts, number = row_orbits()
    units = [u for u in range(K) if math.gcd(u, K) == 1]
    maps = [
        [
            number[frozenset((u * x % K, (v * y + w * x) % (N - 1)) for x, y in row)]
            for row in starts
        ]
        for u, v, w in product(units, range(1, N - 1), range(N - 1))
    ]
    count, texts = 0, []
    for solution in solutions(starts):
        count += 1
        if all(tuple(sorted(image[i] for i in solution)) >= solution for image in maps):
            texts.append("# next\n" + array_text([starts[i] for i in solution]))
    command = [*(sys.argv[1:] or ["target/release/basic-oa"]), "classes", "--json", "-"]
    printed = subprocess.run(
        command, input="".join(texts), stdout=subprocess.PIPE, text=True, check=True
    )
    found = [json.loads(line) for line in printed.stdout.splitlines()]
    if len(found) != len(texts) or not all(array["basic"] for array in found):
        sys.exit("not every solution is a basic array")
    groups = {array["class"]: array["automorphisms"] for array in found}
    print(f"{count} solutions, {len(texts)} under the normaliser, {len(groups)} classes")
    print("by the order of their groups:", sorted(Counter(groups.values()).items()))


if __name__ == "__main__":
    main()
