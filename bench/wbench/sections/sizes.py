"""Hypergraphs with all their edge sizes: real ones beside XGI, and random ones of a million edges."""

import csv
import random
import re
from pathlib import Path

from wbench import hypergraphs, libraries, machine, process, product
from wbench.context import DATA, Context
from wbench.product import Input
from wbench.report import duration, figure, mean_ratio

WHOLE = ("--sizes", "all", "--operator", "adjacency")
# The accuracy that both must reach, as in the section xgi.
XGI_TOLERANCE = 1e-10
# XGI finds a tensor's entries by a sum in floating point that cancels. At order 23 that moves its vector by 2e-7.
SAME_VECTOR = 1e-6
LARGEST_SIZE = 25


def _vector(context: Context, tensor: Input) -> dict[str, float]:
    """Return our vector in XGI's scaling, with a sum of one."""
    path = context.scratch / "vector.csv"
    product.eig(tensor, "--vector", path)
    with path.open(newline="") as file:
        vector = {row["label"]: float(row["value"]) for row in csv.DictReader(file)}
    total = sum(vector.values())
    return {label: value / total for label, value in vector.items()}


def _beside_xgi(context: Context) -> None:
    report, cap = context.report, 1 if context.quick else 120
    report.text(
        f"Warm and in process, with reading left out. XGI runs until its ratios agree to {XGI_TOLERANCE:.0e}, "
        f"or for {cap} s. wtensor goes on to about 1e-13, and its time includes its proof."
    )
    rows = context.shared_table("hypergraphs/mixed-sizes.tsv")
    report.table("Hypergraph", "Order", "wtensor", "XGI", "Largest relative difference", "XGI / wtensor")
    ratios = []
    for row in (row for row in rows if "/" in row["file"] and row["repeats"] == "once"):
        tensor = Input(Path(row["file"]).stem, DATA / "hypergraphs" / row["file"], WHOLE)
        name, ours = tensor.name, product.warm(tensor, "--method", "perron", "--tol", XGI_TOLERANCE)
        report.check(ours["status"] == "optimal", f"{name}: the gap is open")
        if not row["adjacency_max"].startswith("between"):
            product.check_interval(report, name, ours, float(row["adjacency_max"]), hypergraphs.TABLE_ACCURACY)
        edges = context.scratch / "for-xgi.json"
        process.run([product.WTENSOR, "convert", tensor.path, "--repeats", "once", "--to", "xgi", "-o", edges])
        xgi = libraries.worker("mixed", machine.numpy_env(), edges, XGI_TOLERANCE, cap)
        ratio, cells = xgi["seconds"] / ours["seconds"], (name, row["order"], duration(ours["seconds"]))
        if xgi["vector"] is None:
            report.row(*cells, f"not converged: {duration(xgi['seconds'])}", "-", f"none (over {figure(ratio)})")
            continue
        difference = max(abs(xgi["vector"][label] / x - 1) for label, x in _vector(context, tensor).items())
        report.check(difference <= SAME_VECTOR, f"{name}: an entry differs from XGI's by {difference:.1e}")
        report.row(*cells, duration(xgi["seconds"]), f"{difference:.0e}", ratio)
        ratios.append(ratio)
    what = f"XGI / wtensor, geometric mean over the {len(ratios)} on which XGI converged"
    report.target(what, mean_ratio(ratios), "at least", 1000)


def _generate(context: Context, edges: int, skew: int) -> Input:
    """Write edges of random sizes on half as many vertices. A skew above 1 makes hubs."""
    draw, path = random.Random(1), context.scratch / "random.edges"
    with path.open("w") as file:
        for _ in range(edges):
            size, edge = draw.randint(2, LARGEST_SIZE), set[int]()
            while len(edge) < size:
                edge.add(int(edges // 2 * draw.random() ** skew))
            print(*edge, file=file)
    return Input("with hubs" if skew > 1 else "even", path, WHOLE)


def _measure(context: Context, tensor: Input) -> tuple[float, float]:
    """Return the seconds of one iteration, and the peak GB."""
    certificate = context.scratch / "proof.json"
    solved = process.run(
        [product.WTENSOR, "eig", tensor.path, *WHOLE, "--json", "--verbose", "--certificate", certificate]
    )
    checked = product.with_result("verify", tensor.path, certificate)
    result = solved.json()
    context.report.check(
        checked.json()["valid"] and result["status"] == "optimal", f"{tensor.name}: the proof failed or is open"
    )
    log = re.search(r"([\d.]+) s +Perron iteration\n *([\d.]+) s +Perron iteration took (\d+) steps", solved.err)
    if log is None:
        raise process.CommandError(f"the log does not time the iteration: {solved.err}")
    iterations = int(log[3]) + 1  # the first vector is measured too
    each, gigabytes = (float(log[2]) - float(log[1])) / iterations, max(solved.peak_bytes, checked.peak_bytes) / 1e9
    times = map(duration, (each, solved.seconds, checked.seconds))
    width = 1 - result["lower"] / result["upper"]
    context.report.row(tensor.name, f"{result['input']['edges']:,}", iterations, *times, gigabytes, f"{width:.0e}")
    return each, gigabytes


def _at_scale(context: Context) -> None:
    report, edges = context.report, 2_000 if context.quick else 100_000
    report.text(f"Random edges of sizes 2 to {LARGEST_SIZE}, as whole processes that write and read the certificate.")
    report.table("Degrees", "Edges", "Iterations", "Each", "`eig`", "`verify`", "Peak GB", "Relative width")
    costs = {
        name: [_measure(context, _generate(context, count, skew)) for count in (edges, 10 * edges)]
        for name, skew in (("even degrees", 1), ("hubs", 3))
    }
    for name, ((small, _), (large, gigabytes)) in costs.items():
        report.target(f"{name}, peak GB of the larger", gigabytes, "under", 2)
        report.item(f"{name}, growth of the time of an iteration: {figure(large / small)}")
    report.text(
        "A large run also checks a first bound while it iterates, in case of Ctrl-C. "
        "The section go has the growth of the iteration alone, and its target."
    )


def run(context: Context) -> None:
    _beside_xgi(context)
    _at_scale(context)
