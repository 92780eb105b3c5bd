"""Large Gram matrices: the fit beside SCS on the exported SDP."""

import random
from dataclasses import replace
from pathlib import Path

from wbench import forms, product
from wbench.context import Context
from wbench.process import Json, Word
from wbench.report import duration, figure, worst
from wbench.timing import Answer, repeat

ACCURACY = 1e-7
# How near to the SOS value a bound must come where the relaxation is not tight.
NEAR = 0.01


def _prove(context: Context, tensor: product.Input) -> tuple[Json, list[str]]:
    """Return eig's result, and the cells for its memory, its certificate and verify."""
    certificate = context.scratch / "proof.json"
    finished, checked = product.proved(context.report, tensor, certificate)
    result = finished.json()
    first = Answer(finished.seconds, result["upper"], True)
    result["process"] = repeat(lambda: replace(first, seconds=product.eig(tensor).seconds), first).seconds
    result["bytes"] = finished.peak_bytes
    sizes = (f"{figure(size / 1e6)} MB" for size in (finished.peak_bytes, certificate.stat().st_size))
    return result, [*sizes, duration(checked.seconds)]


def _scs(problem: Path, *flags: Word) -> Answer:
    """Time SCS's solve alone, without the reading of the SDP."""
    result = product.with_result("solve", problem, "--solver", "scs", *flags).json()
    return Answer(result["seconds"], -product.number(result["objective"]), result["status"] == "optimal")


def _quickest_scs(problem: Path, value: float) -> Answer:
    """Tighten the tolerance until SCS gives the value to the accuracy."""
    for tolerance in (1e-4, 1e-5, 1e-6, 1e-7):
        if (answer := _scs(problem, "--tol", tolerance)).error(value) <= ACCURACY:
            break
    return answer


def _tight(context: Context) -> None:
    report = context.report
    report.text(
        "Z-eigenvalues of quartics with standard normal coefficients: the whole process with default flags. SCS's "
        f"time is its solve of the exported SDP, at the loosest tolerance that gives the value to {ACCURACY:.0e}."
    )
    report.table("Tensor", "wtensor", "Relative width", "SCS", "SCS / wtensor", "Memory", "Certificate", "`verify`")
    widths, ratios, peaks = [], [], []
    beside_scs, larger = (14, (16,)) if context.quick else (30, (40, 60))
    for variables, seed in [(beside_scs, 1), (beside_scs, 2), (beside_scs, 3), *((n, 1) for n in larger)]:
        tensor = replace(forms.gaussian(context.scratch, 4, variables, seed, of_entries=False), flags=("--kind", "z"))
        result, cells = _prove(context, tensor)
        widths.append((result["upper"] - result["lower"]) / result["upper"])
        peaks.append(result["bytes"] / 1e9)
        peer: list[object] = ["", ""]
        if variables == beside_scs:
            problem = product.export(context.scratch, tensor)
            scs = _quickest_scs(problem, result["value"])
            ratios.append(report.peer(tensor.name, scs, result["value"], ACCURACY).seconds / result["process"])
            peer = [duration(scs.seconds), ratios[-1]]
        report.row(tensor.name, duration(result["process"]), f"{widths[-1]:.0e}", *peer, *cells)
    report.target("largest relative width", worst(widths), "at most", ACCURACY)
    report.target("SCS / wtensor, worst", -worst([-ratio for ratio in ratios]), "at least", 5)
    report.target("most memory in GB", worst(peaks), "at most", 4)


def _laplacian(scratch: Path, vertices: int, count: int, seed: int) -> product.Input:
    draw, edges = random.Random(seed), set[tuple[int, ...]]()
    while len(edges) < count:
        edges.add(tuple(sorted(draw.sample(range(1, vertices + 1), 4))))
    path = scratch / f"random-{seed}.edges"
    path.write_text("".join(" ".join(map(str, edge)) + "\n" for edge in sorted(edges)))
    return product.Input(f"Laplacian, {count} edges on {vertices} vertices, seed {seed}", path)


def _not_tight(context: Context) -> None:
    report = context.report
    report.text(
        "H-eigenvalues of quartics with standard normal entries, and of random 4-uniform Laplacians. The SOS value "
        "is that of `solve --solver scs`. SCS's time is its solve at the default tolerance, and at the loosest."
    )
    report.table("Tensor", "wtensor", "Lower", "Upper", "SOS value", "SCS", "SCS, loose", "wtensor / SCS, loose")
    variables, edges = (14, 40) if context.quick else (30, 100)
    tensors = [forms.gaussian(context.scratch, 4, variables, seed, of_entries=True) for seed in (1, 2)]
    excesses, ratios, default_ratios = [], [], []
    for tensor in [*tensors, *(_laplacian(context.scratch, variables, edges, seed) for seed in (1, 3))]:
        result, _ = _prove(context, tensor)
        problem = product.export(context.scratch, tensor)
        scs, loose = _scs(problem), _scs(problem, "--tol", 1e-4)
        report.check(result["lower"] <= scs.value * (1 + 1e-6), f"{tensor.name}: SCS gives only {scs.value!r}")
        excesses.append(result["upper"] / scs.value - 1)
        ratios.append(result["process"] / loose.seconds)
        default_ratios.append(result["process"] / scs.seconds)
        numbers = (f"{number:.6g}" for number in (result["lower"], result["upper"], scs.value))
        times = duration(scs.seconds), duration(loose.seconds), ratios[-1]
        report.row(tensor.name, duration(result["process"]), *numbers, *times)
    report.target("`upper` above the SOS value, worst", worst(excesses), "at most", NEAR)
    report.target("wtensor / SCS at its default, worst", worst(default_ratios), "at most", 1 / 3)
    report.target("wtensor / SCS at its loosest, worst", worst(ratios), "at most", 1 / 3)


def run(context: Context) -> None:
    if not product.has_solver("scs"):
        context.report.text("This build has no SCS, so the section is skipped.")
        return
    _tight(context)
    _not_tight(context)
