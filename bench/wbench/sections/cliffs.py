"""Seeded hypergraphs of many shapes and weights, beside an unweighted random one, plain NQZ and eigsh."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median

from wbench import libraries, machine, process, product
from wbench.context import PEERS, Context
from wbench.process import Finished, Json
from wbench.product import Input
from wbench.report import Report, duration, figure

HUNT = PEERS / "bin" / "hunt"
TOLERANCE = 1e-7
# A peer is stopped after this many times our time, and counts as taking that long.
PATIENCE = 4
# Successive draws take this many shapes in turn.
SHAPES = 19


@dataclass(frozen=True)
class Draw:
    """The ratios are ours over another's. That of eigsh is NaN except on a graph."""

    name: str
    thin: bool
    microseconds_per_edge: float
    time: float
    over_adjacency: float
    memory: float
    with_vector: float
    nqz: float
    eigsh: float


def _fastest(run: Callable[[], Finished]) -> Finished:
    """Return the best of a few runs, since a shared machine only ever adds time."""
    runs = [run()]
    while len(runs) < 5 and sum(finished.seconds for finished in runs) < 1.5:
        runs.append(run())
    return min(runs, key=lambda finished: finished.seconds)


def _write(context: Context, number: int, edges: int, *flags: str) -> tuple[Input, Json]:
    path = context.scratch / ("even.edges" if flags else "drawn.edges")
    recipe = process.run([HUNT, *flags, "-draw", number, "-edges", edges, path]).json()
    reading = ("--operator", recipe["Operator"], *(("--sizes", "all") if recipe["Mixed"] else ()))
    return Input(f"{number}: {recipe['Name']}", path, reading), recipe


def _over_nqz(report: Report, tensor: Input, ours: Finished) -> float:
    def iterate(limit: float) -> Finished:
        return process.run([HUNT, "-nqz", f"{limit}s", *tensor.flags, tensor.path])

    if not iterate(PATIENCE * ours.seconds).json()["Closed"]:
        return 1 / PATIENCE
    nqz = _fastest(lambda: iterate(3600))  # it is known to close, and a slower run must too
    product.check_interval(report, tensor.name, ours.json(), nqz.json()["Lower"], TOLERANCE)
    return max(ours.seconds / nqz.seconds, 1 / PATIENCE)


def _over_eigsh(report: Report, tensor: Input, operator: str, ours: Finished) -> float:
    eigsh = libraries.worker("graphs", machine.numpy_env(), tensor.path, operator, PATIENCE * ours.json()["seconds"])
    if not eigsh["confident"]:
        return 1 / PATIENCE
    product.check_interval(report, tensor.name, ours.json(), eigsh["value"], TOLERANCE)
    return float(ours.json()["seconds"] / eigsh["seconds"])


def _measure(context: Context, number: int, edges: int) -> Draw:
    report = context.report
    (tensor, recipe), (even_tensor, _) = _write(context, number, edges), _write(context, number, edges, "-even")
    ours, even = _fastest(lambda: product.eig(tensor)), _fastest(lambda: product.eig(even_tensor))
    adjacency = Input(even_tensor.name, even_tensor.path, ("--operator", "adjacency", *even_tensor.flags[2:]))
    easiest = even if adjacency == even_tensor else _fastest(lambda: product.eig(adjacency))
    whole = product.eig(tensor, "--vector", context.scratch / "vector.csv")
    report.check(ours.json()["status"] == whole.json()["status"] == "optimal", f"{tensor.name}: the gap is open")
    draw = Draw(
        tensor.name,
        recipe["Thin"],
        1e6 * ours.seconds / edges,
        ours.seconds / even.seconds,
        ours.seconds / easiest.seconds,
        ours.peak_bytes / even.peak_bytes,
        whole.seconds / even.seconds,
        _over_nqz(report, tensor, ours),
        _over_eigsh(report, tensor, recipe["Operator"], ours) if recipe["Order"] == 2 else math.nan,
    )
    vector = f"{figure(draw.with_vector)}{', open' if 'vector_open' in whole.json() else ''}"
    report.row(draw.name, duration(ours.seconds), draw.time, draw.memory, vector, draw.nqz, draw.eigsh)
    return draw


MEASURES: tuple[tuple[str, Callable[[Draw], float], float | None], ...] = (
    ("microseconds for an edge", lambda draw: draw.microseconds_per_edge, None),
    ("time over the even one's", lambda draw: draw.time, 8),
    ("time over that of the even one's adjacency tensor", lambda draw: draw.over_adjacency, None),
    ("memory over the even one's", lambda draw: draw.memory, 3),
    ("time with --vector over the even one's", lambda draw: draw.with_vector, None),
    ("time over NQZ's", lambda draw: draw.nqz, 1.5),
    ("solve and proof over eigsh", lambda draw: draw.eigsh, 1),
)


def _summarise(report: Report, title: str, draws: Sequence[Draw]) -> None:
    report.text(f"{title}, {len(draws)} draws:")
    for name, measure, bound in MEASURES:
        known = [draw for draw in draws if not math.isnan(measure(draw))]
        if not known:
            continue
        worst = max(known, key=measure)
        over = "" if bound is None else f"{sum(measure(draw) > bound for draw in known)} over the target, "
        middle = figure(median(map(measure, known)))
        text = f"{title}, {name}: of {len(known)}, median {middle}, {over}worst ({worst.name})"
        if bound is None:
            report.item(f"{text}: {figure(measure(worst))}")
        else:
            report.target(text, measure(worst), "at most", bound)


def _hunt(context: Context, edges: int, count: int) -> None:
    report = context.report
    report.text(
        "Whole processes with default flags. The even hypergraph is unweighted and random, with the same number and "
        f"sizes of edges, a mean degree of 15 and the same operator. NQZ and `eigsh` run to {TOLERANCE:.0e} and prove "
        "nothing; `eigsh` is timed without reading, and so is wtensor beside it. A peer is stopped after "
        f"{PATIENCE} times wtensor's time, so no ratio to one is below {1 / PATIENCE}."
    )
    report.table(f"{edges:,} edges", "wtensor", "/ even", "Memory / even", "`--vector` / even", "/ NQZ", "/ `eigsh`")
    draws = [_measure(context, number, edges) for number in range(count)]
    _summarise(report, "With a well-connected part", [draw for draw in draws if not draw.thin])
    _summarise(report, "Thin throughout", [draw for draw in draws if draw.thin])


def run(context: Context) -> None:
    _hunt(context, *((2_000, SHAPES) if context.quick else (100_000, 8 * SHAPES)))


def run_large(context: Context) -> None:
    _hunt(context, *((4_000, SHAPES) if context.quick else (1_000_000, 2 * SHAPES)))
