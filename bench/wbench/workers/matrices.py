"""Writes a random matrix, and times NumPy or SciPy on it. The arguments are its kind, its rows and the file."""

import json
import math
import sys
import time
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import io, sparse
from scipy.sparse.linalg import eigsh

from wbench.timing import Answer, repeat

SEED = 1
BANDWIDTH = 5
TOLERANCE = 1e-7


def timed(solve: Callable[[], NDArray[np.float64]], index: int) -> dict[str, float]:
    def once() -> Answer:
        start = time.perf_counter()
        value = float(solve()[index])
        return Answer(time.perf_counter() - start, value, True)

    return asdict(repeat(once))


def dense(rows: int, path: Path) -> list[dict[str, float]]:
    entries = np.random.default_rng(SEED).normal(size=(rows, rows))
    matrix = (entries + entries.T) / 2
    np.save(path, matrix)
    return [timed(lambda: np.linalg.eigh(matrix)[0], index) for index in (-1, 0)]


def banded(kind: str, rows: int, path: Path) -> list[dict[str, float]]:
    """Serve a band, or a plane grid, whose entries lie on two bands."""
    draw, side = np.random.default_rng(SEED), math.isqrt(rows)
    offsets = [0, 1, side] if kind == "grid" else list(range(BANDWIDTH + 1))
    bands = [draw.normal(size=rows - offset) for offset in offsets]
    if kind == "grid":
        bands[1][side - 1 :: side] = 0
    lower = sparse.diags(bands, [-offset for offset in offsets]).tocsr()
    lower.eliminate_zeros()
    io.mmwrite(path, lower, symmetry="symmetric")
    matrix = (lower + sparse.tril(lower, -1).T).tocsr()

    def solve(which: str) -> NDArray[np.float64]:
        return np.asarray(eigsh(matrix, 1, which=which, tol=TOLERANCE)[0])

    return [timed(partial(solve, which), 0) for which in ("LA", "SA")]


def main(kind: str, rows: int, path: Path) -> None:
    largest, smallest = dense(rows, path) if kind == "dense" else banded(kind, rows, path)
    print(json.dumps({"largest": largest, "smallest": smallest}))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), Path(sys.argv[3]))
