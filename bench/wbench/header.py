"""The head of the report: the machine, the versions, and the BLAS of each timed command."""

import platform
import re
from datetime import date

from wbench import libraries, machine
from wbench.context import ROOT
from wbench.process import Word, run
from wbench.product import WTENSOR
from wbench.report import Report


def _probe(*command: Word) -> tuple[str, str]:
    """Return what a program prints, and the kernel that its OpenBLAS chooses."""
    finished = run(command, env={**machine.blas_env(), "OPENBLAS_VERBOSE": "2"}, codes=None)
    kernel = re.search(r"Core: (\w+)", finished.err)
    blas = f"openblas, kernel {kernel[1]}, threads {machine.cores()}" if kernel else "no OpenBLAS kernel named"
    return finished.out, blas


def _version(text: str) -> str:
    found = re.search(r"\d+\.\d+(\.\d+)?", text)
    return found[0] if found else "unknown"


def print_header(report: Report, quick: bool) -> None:
    print("# wtensor beside its peers")
    report.text(
        f"{machine.cpu()}, {machine.cores()} cores, {platform.system()} {platform.machine()}, {date.today()}. "
        f"Go {_version(run(['go', 'version'], cwd=ROOT).out)}, Python {platform.python_version()}."
    )
    if quick:
        report.text("**--quick: the problems are cut down, so the figures and verdicts only test the benchmark.**")

    report.table("Program", "Version", "BLAS")
    out, blas = _probe(WTENSOR, "--version")
    report.row("wtensor", out.strip().removeprefix("wtensor version "), f"for csdp and scs: {blas}")
    for command in (["csdp"], ["sdpa", "--version"]):
        out, blas = _probe(*command)
        report.row(command[0], _version(out), blas)
    of_scs = libraries.worker("versions", machine.blas_env(), "scs")
    of_numpy = libraries.worker("versions", machine.numpy_env(), "numpy")
    versions = of_scs["versions"]
    report.row("Clarabel", versions["clarabel"], "none on second-order cones")
    report.row("SCS", versions["scs"], "; ".join(of_scs["blas"]) or "none found")
    numpy_blas = "; ".join(of_numpy["blas"]) or "none found"
    report.row("XGI", f"{versions['xgi']}, on NumPy {versions['numpy']}", numpy_blas)
    report.row("DIPY", versions["dipy"], "that of NumPy, on one thread")
    report.text(
        "Times are medians of wall time; what takes over a second runs once. A relative error follows in "
        "brackets. Where `csdp` or `sdpa` takes under a second, one thread is tried too and the faster counts."
    )
