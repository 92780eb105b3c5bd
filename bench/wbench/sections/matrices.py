"""Proved eigenvalues of matrices, beside NumPy's eigh and SciPy's eigsh, which prove nothing."""

from pathlib import Path

from wbench import libraries, machine, product
from wbench.context import Context
from wbench.report import duration, figure, worst
from wbench.timing import Answer, repeat

# Each has its kind, its rows in a full and in a quick run, its file's extension and its peer.
MATRICES = (
    ("dense", 2000, 200, "npy", "eigh"),
    ("band", 100_000, 2500, "mtx", "eigsh"),
    ("grid", 100_000, 2500, "mtx", "eigsh"),
)
PEER_ACCURACY = 1e-7


def _compare(context: Context, name: str, path: Path, flags: list[str], peer: Answer) -> float:
    """Print one row, and return its ratio."""
    report, matrix, certificate = context.report, product.Input(name, path), context.scratch / "proof.json"
    finished, checked = product.proved(report, matrix, certificate, *flags)
    result = finished.json()
    report.check(result["status"] == "optimal", f"{name}: the gap stayed open")
    product.check_interval(report, name, result, peer.value, PEER_ACCURACY)
    ours = repeat(lambda: Answer(product.eig(matrix, *flags).seconds, result["value"], True))
    times = map(duration, (ours.seconds, result["seconds"], peer.seconds))
    ratio, size = ours.seconds / peer.seconds, f"{figure(certificate.stat().st_size / 1e6)} MB"
    report.row(name, *times, ratio, duration(checked.seconds), size)
    return ratio


def run(context: Context) -> None:
    report = context.report
    report.text(
        "Standard normal entries. wtensor's time is the whole process with default flags, and the peer's is its "
        f"call alone, with the matrix in memory. `eigsh` has the tolerance {PEER_ACCURACY:.0e}."
    )
    report.table("Matrix", "wtensor", "Without reading", "Peer", "wtensor / peer", "`verify`", "Certificate")
    targets = {}
    for kind, full, quick, extension, peer in MATRICES:
        rows, path = quick if context.quick else full, context.scratch / f"{kind}.{extension}"
        answers = libraries.worker("matrices", machine.numpy_env(), kind, rows, path)
        targets[f"wtensor / {peer}, {kind}, worst"] = [
            _compare(context, f"{kind}, {rows:,} rows, {end}", path, flags, Answer(**answers[end]))
            for end, flags in (("largest", []), ("smallest", ["--min"]))
        ]
    for name, ratios in targets.items():
        report.target(name, worst(ratios), "at most", 3)
