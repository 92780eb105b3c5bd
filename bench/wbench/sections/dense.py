"""Tensors with no structure, whose SDP is one large Gram matrix."""

from wbench import forms, product, programs
from wbench.context import Context
from wbench.report import duration, worst

TOLERANCE = 1e-6


def run(context: Context) -> None:
    report = context.report
    report.text(
        f"Whole processes: `eig --solver go --tol {TOLERANCE:.0e}`, and then `solve --solver go` and the `csdp` "
        "program on the exported SDP. The error of `csdp` is its distance from go."
    )
    report.table("Tensor", "`eig`", "Relative width", "`solve`", "`csdp`", "go / csdp")
    widths, ratios = [], []
    for order, variables in [(4, 5), (6, 3)] if context.quick else [(4, 12), (6, 6)]:
        for seed in (1, 2):
            tensor = forms.gaussian(context.scratch, order, variables, seed, of_entries=True)
            finished = product.eig(tensor, "--solver", "go", "--tol", TOLERANCE)
            lower, upper = (product.number(finished.json()[side]) for side in ("lower", "upper"))
            widths.append((upper - lower) / abs(upper))
            problem = product.export(context.scratch, tensor)
            ours = product.solve_process(problem, "go")
            # The first level of the hierarchy need not be exact, but it is a bound.
            below = -ours.value < lower - TOLERANCE * abs(lower)
            report.check(not below, f"{tensor.name}: the SDP's bound {-ours.value!r} is below {lower!r}")
            csdp = programs.csdp(context, tensor.name, problem, ours.value)
            ratios.append(ours.seconds / csdp.seconds)
            times = duration(finished.seconds), f"{widths[-1]:.0e}", duration(ours.seconds)
            report.row(tensor.name, *times, csdp, ratios[-1])
    report.target("largest relative width", worst(widths), "at most", TOLERANCE)
    report.target("go / csdp, worst", worst(ratios), "at most", 3)
