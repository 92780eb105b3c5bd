"""Times DIPY's kurtosis_maximum. The arguments are a stack of kurtosis tensors and one of diffusion tensors."""

import json
import sys
import time
from statistics import median

import numpy as np
from dipy.reconst.dki import kurtosis_maximum

# The order in which DIPY packs the 15 different entries.
PACKED = "0000 1111 2222 0001 0002 0111 1112 0222 1222 0011 0022 1122 0012 0112 0122"
RUNS = 3


def main(kurtosis_path: str, diffusion_path: str) -> None:
    kurtosis = np.load(kurtosis_path)
    values, vectors = np.linalg.eigh(np.load(diffusion_path))
    packed = [kurtosis[(slice(None), *map(int, index))] for index in PACKED.split()]
    parameters = np.column_stack([values[:, ::-1], vectors[:, :, ::-1].reshape(-1, 9), *packed])
    times = []
    for _ in range(RUNS):
        start = time.perf_counter()
        kurtosis_maximum(parameters)
        times.append(time.perf_counter() - start)
    print(json.dumps({"seconds": median(times) / len(parameters)}))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2])
