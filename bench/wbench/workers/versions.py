"""Prints the versions of the peers, and the BLAS libraries that the named module loads."""

import json
import sys
from importlib import import_module
from importlib.metadata import version

from threadpoolctl import threadpool_info

if __name__ == "__main__":
    module = sys.argv[1]
    import_module(module)
    blas = [
        f"{pool['internal_api']} {pool['version']}, kernel {pool.get('architecture')}, threads {pool['num_threads']}"
        for pool in threadpool_info()
        if pool["user_api"] == "blas" and f"/{module}" in pool["filepath"]
    ]
    versions = {name: version(name) for name in ("clarabel", "scs", "xgi", "dipy", "numpy", "scipy")}
    print(json.dumps({"blas": blas, "versions": versions}))
