"""Times SciPy's eigsh on a graph. The arguments are its file of edges, the operator and a limit in seconds."""

import json
import math
import sys
import time
from dataclasses import asdict
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from wbench.timing import Answer, repeat

TOLERANCE = 1e-7


def read(path: Path, operator: str) -> sparse.csr_matrix:
    rows = np.loadtxt(path)
    ends, weighted = rows[:, :2].astype(np.int32), rows.shape[1] > 2
    size, weights = int(ends.max()) + 1, rows[:, 2] if weighted else np.ones(len(rows))
    matrix = sparse.coo_matrix((weights, (ends[:, 0], ends[:, 1])), shape=(size, size)).tocsr()
    matrix = matrix + matrix.T
    if not weighted:  # a repeated edge counts once
        matrix.data[:] = 1
    if operator == "signless":
        matrix = matrix + sparse.diags(np.asarray(matrix.sum(axis=1)).ravel())
    return matrix.tocsr()


def solve(matrix: sparse.csr_matrix, limit: float) -> Answer:
    start = time.perf_counter()

    def product(x: NDArray[np.float64]) -> NDArray[np.float64]:
        if time.perf_counter() - start > limit:
            raise TimeoutError
        return np.asarray(matrix @ x)

    try:
        value = float(eigsh(LinearOperator(matrix.shape, product, dtype=float), 1, which="LA", tol=TOLERANCE)[0][0])
    except TimeoutError:
        value = math.nan
    return Answer(time.perf_counter() - start, value, not math.isnan(value))


if __name__ == "__main__":
    graph = read(Path(sys.argv[1]), sys.argv[2])
    print(json.dumps(asdict(repeat(lambda: solve(graph, float(sys.argv[3]))))))
