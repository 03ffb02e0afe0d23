#!/usr/bin/env python3
"""Print the array of a catalog entry with starting rows, using nothing but the entry.

usage: rebuild_entry.py ENTRY.json
"""

import hashlib
import json
import sys
from pathlib import Path

Row = tuple[int, ...]


def image(row: Row, generator: list[int], n: int) -> Row:
    result = [0] * len(row)
    for column, symbol in enumerate(row):
        if symbol:
            new_column, new_symbol = divmod(generator[column * (n - 1) + symbol - 1], n - 1)
            result[new_column] = new_symbol + 1
    return tuple(result)


def orbit(start: Row, generators: list[list[int]], n: int) -> list[Row]:
    rows, seen = [start], {start}
    for row in rows:
        for new in (image(row, generator, n) for generator in generators):
            if new not in seen:
                seen.add(new)
                rows.append(new)
    return rows


def rebuild(path: Path) -> list[Row]:
    entry = json.loads(path.read_text(encoding="utf-8-sig"))
    if "development" not in entry["array"]:
        raise ValueError("it has no starting rows; use `basic-oa catalog export`")
    source = entry["array"]["development"]
    rows: list[Row] = [(0,) * entry["k"]] * source["zero_rows"]
    for start, length in zip(source["starting_rows"], source["orbit_lengths"], strict=True):
        members = orbit(tuple(start), source["generators"], entry["n"])
        rows += [row[: entry["k"]] for row in members] * (length // len(members))
    digest = sum(int.from_bytes(hashlib.sha256(bytes(row)).digest(), "big") for row in rows)
    if f"{digest % 2**256:064x}" != entry["digest"]:
        raise ValueError("the digest does not match")
    return rows


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        print("\n".join(" ".join(map(str, row)) for row in rebuild(Path(sys.argv[1]))))
    except (OSError, ValueError, LookupError, TypeError) as error:
        sys.exit(f"{sys.argv[1]}: {error}")
