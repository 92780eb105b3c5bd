"""The largest eigenvalue of the adjacency tensor, by Perron iteration and by XGI."""

from wbench import hypergraphs, libraries, machine, process, product
from wbench.context import Context
from wbench.report import duration, figure, mean_ratio

GAP = 1e-10


def run(context: Context) -> None:
    report, cap = context.report, 2 if context.quick else 60
    report.text(
        f"Warm and in process, with reading left out, to a relative gap of {GAP:.0e}; wtensor's time includes its "
        f"proof. XGI takes the fewest steps that close the gap, or is stopped after about {cap} s."
    )
    real = [pair for pair in hypergraphs.real(context, "adjacency") if pair[1]["components"] == "1"]
    tree = product.generate(context.scratch, "hypertree", 4, 30 if context.quick else 1000)
    tree = product.Input(tree.name, tree.path, ("--operator", "adjacency"))
    report.table("Hypergraph", "wtensor", "XGI", "Its steps", "Its gap", "XGI / wtensor")
    converged, stopped = [], []
    for tensor, row in [*real, (tree, {"order": "4"})]:
        name, ours = tensor.name, product.warm(tensor, "--method", "perron", "--tol", GAP)
        report.check(ours["status"] == "optimal", f"{name}: Perron iteration left its gap open")
        if "adjacency_max" in row:
            product.check_interval(report, name, ours, float(row["adjacency_max"]), hypergraphs.TABLE_ACCURACY)
        edges = context.scratch / "for-xgi.edges"
        process.run([product.WTENSOR, "convert", tensor.path, "--order", row["order"], "-o", edges])
        xgi = libraries.worker("centrality", machine.numpy_env(), edges, GAP, cap)
        # XGI's bounds are true after any number of steps, up to rounding.
        overlap = xgi["lower"] * (1 - 1e-13) <= ours["upper"] and ours["lower"] <= xgi["upper"] * (1 + 1e-13)
        report.check(overlap, f"{name}: XGI's bounds {xgi['lower']!r} and {xgi['upper']!r} exclude ours")
        gap, ratio = 1 - xgi["lower"] / xgi["upper"], xgi["seconds"] / ours["seconds"]
        if gap <= GAP:
            converged.append(ratio)
            time, shown = duration(xgi["seconds"]), figure(ratio)
        else:
            stopped.append(ratio)
            time, shown = f"not converged: {duration(xgi['seconds'])}", f"none (over {figure(ratio)})"
        report.row(name, duration(ours["seconds"]), time, f"{xgi['steps']:,}", f"{gap:.1e}", shown)
    what = "a lower bound on the geometric mean" if stopped else "geometric mean"
    ratios = converged + stopped
    report.target(f"XGI / wtensor, {what} over {len(ratios)}", mean_ratio(ratios), "at least", 1000)
    if stopped:
        report.item(f"over the {len(converged)} on which XGI converged: {figure(mean_ratio(converged))}")
