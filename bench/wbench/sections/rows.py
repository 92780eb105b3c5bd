"""Tables and stacks of small problems: time for a row beside DIPY, two cores beside one, and memory."""

import csv
import itertools
import os
import random
import struct
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from statistics import median

from wbench import libraries, machine, process, product
from wbench.context import DATA, Context
from wbench.process import Finished, Word
from wbench.report import duration, figure

TABLES = DATA / "tables"
# The tables of values have 11 digits.
ACCURACY = 1e-9
RUNS = 3
LARGEST_Z = ("--kind", "z")
SMALLEST_Z = ("--kind", "z", "--min")
MONOMIALS: list[tuple[str, ...]] = list(itertools.combinations_with_replacement("xyz", 4))


def _tiled_stack(context: Context, rows: int) -> tuple[Word, ...]:
    """Repeat the kurtosis stack. Nothing is kept from one row for another, so a repeat costs as much."""
    path, content = context.scratch / "stack.npy", (TABLES / "kurtosis.npy").read_bytes()
    data, size = content[10 + struct.unpack_from("<H", content, 8)[0] :], 81 * 8
    header = str({"descr": "<f8", "fortran_order": False, "shape": (rows, 3, 3, 3, 3)}).ljust(117) + "\n"
    with path.open("wb") as file:
        file.write(content[:8] + struct.pack("<H", len(header)) + header.encode())
        for left in range(rows * size, 0, -len(data)):
            file.write(data[:left])
    return path, "--stack"


def _tiled_table(context: Context, rows: int) -> tuple[Word, ...]:
    path = context.scratch / "table.csv"
    header, *lines = (TABLES / "two-doublets.csv").read_text().splitlines(keepends=True)
    with path.open("w") as file:
        file.writelines(itertools.chain([header], itertools.islice(itertools.cycle(lines), rows)))
    return TABLES / "two-doublets.poly", "--table", path


def _run(context: Context, command: str, *words: Word, threads: int = 1) -> Finished:
    results, proofs = context.scratch / "results.csv", context.scratch / "proofs.jsonl"
    for path in (results, proofs):  # or this run would be timed for freeing the last one's files
        path.unlink(missing_ok=True)
    outputs = ("--out", results, "--certificate", proofs)
    return process.run([product.WTENSOR, command, *words, *outputs, "--threads", threads, "--quiet"], codes=(0, 3))


def _seconds(context: Context, command: str, *words: Word, threads: int = 1) -> float:
    return median(_run(context, command, *words, threads=threads).seconds for _ in range(RUNS))


def _results(context: Context) -> Iterable[dict[str, str]]:
    with (context.scratch / "results.csv").open(newline="") as file:
        yield from csv.DictReader(file)


def _check(context: Context, name: str, values: list[float], rows: int, *, signs: bool) -> None:
    """Check the last run's rows against values that were found independently."""
    right = 0
    for result, value in zip(_results(context), itertools.cycle(values)):
        holds = float(result["lower"]) - ACCURACY <= value <= float(result["upper"]) + ACCURACY
        sign = "positive" if value > 0 else "negative"
        right += holds and (result["verdict"] == sign if signs else result["status"] == "optimal")
    context.report.check(right == rows, f"{name}: only {right} of {rows} rows are right")


def _beside_dipy(context: Context, dipy: float, rows: int) -> None:
    report = context.report
    kurtosis = [float(row["z_max"]) for row in context.shared_table("tables/kurtosis.tsv")]
    doublets = [float(row["z_min"]) for row in context.shared_table("tables/two-doublets.tsv")]
    stack, table = _tiled_stack(context, rows), _tiled_table(context, rows)
    report.table("Rows", "Each", "DIPY / wtensor", "Two cores / one", "Certificate, each", "`verify`, each")
    targets = []
    for name, source, flags, values, target in (
        ("kurtosis, largest Z-eigenvalue", stack, LARGEST_Z, kurtosis, 20),
        ("two doublets, smallest Z-eigenvalue", table, SMALLEST_Z, doublets, 10),
        ("two doublets, its sign alone", table, (*SMALLEST_Z, "--verdict-only"), doublets, 30),
    ):
        one, two = (_seconds(context, "eig", *source, *flags, threads=threads) / rows for threads in (1, 2))
        _check(context, name, values, rows, signs="--verdict-only" in flags)
        proofs = context.scratch / "proofs.jsonl"
        one_core = {**os.environ, "GOMAXPROCS": "1"}
        checked = process.run([product.WTENSOR, "verify", source[0], proofs, *source[1:]], env=one_core)
        size = f"{figure(proofs.stat().st_size / rows)} bytes"
        report.row(name, duration(one), dipy / one, one / two, size, duration(checked.seconds / rows))
        targets += [(f"{name}, DIPY / wtensor", dipy / one, target), (f"{name}, two cores / one", one / two, 1.8)]
    for name, ratio, least in targets:
        report.target(name, ratio, "at least", least)


def _square_of(quadratic: dict[tuple[str, ...], float]) -> list[float]:
    square = dict.fromkeys(MONOMIALS, 0.0)
    for (u, a), (v, b) in itertools.product(quadratic.items(), repeat=2):
        square[tuple(sorted(u + v))] += a * b
    return list(square.values())


def _hard_rows(draw: random.Random) -> dict[str, Callable[[], list[float]]]:
    """Return ways to draw the coefficients of a quartic in three variables."""
    halves = list(itertools.combinations_with_replacement("xyz", 2))
    sphere = _square_of({(v, v): 1 for v in "xyz"})

    def in_units() -> list[float]:
        unit = {v: 10 ** draw.uniform(-1, 1) for v in "xyz"}
        return [(draw.gauss(0, 1) + 3 * (a == d)) * unit[a] * unit[b] * unit[c] * unit[d] for a, b, c, d in MONOMIALS]

    def two_squares() -> list[float]:
        squares = (_square_of({u: draw.randint(-2, 2) for u in halves}) for _ in range(2))
        return [a + b for a, b in zip(*squares, strict=True)]

    return {
        "standard normal": lambda: [draw.gauss(0, 1) for _ in MONOMIALS],
        "small whole numbers": lambda: [round(draw.gauss(0, 1)) for _ in MONOMIALS],
        "two thirds zero": lambda: [draw.gauss(0, 1) * (draw.random() < 1 / 3) for _ in MONOMIALS],
        "log-normal sizes, sigma 3": lambda: [draw.gauss(0, 1) * draw.lognormvariate(0, 3) for _ in MONOMIALS],
        "variables in units from 0.1 to 10": in_units,
        "within 1e-6 of isotropic": lambda: [c + draw.gauss(0, 1e-6) for c in sphere],
        "sums of two squares, mostly with zeros": two_squares,
    }


def _hard_tables(context: Context, rows: int) -> None:
    report, form, table = context.report, context.scratch / "quartic.poly", context.scratch / "hard.csv"
    names = ["c" + "".join(monomial) for monomial in MONOMIALS]
    form.write_text(" + ".join("*".join((name, *name[1:])) for name in names))
    report.text(f"Tables of {rows:,} quartics in three variables, on one core: the time for a row.")
    questions = {"Smallest Z": ("eig", *SMALLEST_Z), "Smallest H": ("eig", "--min"), "Margin": ("copositive",)}
    questions["Sign alone"] = ("eig", *SMALLEST_Z, "--verdict-only")
    report.table("Coefficients", *questions)
    times: dict[str, list[float]] = {question: [] for question in questions}
    for name, coefficients in _hard_rows(random.Random(1)).items():
        with table.open("w", newline="") as file:
            csv.writer(file).writerows([names, *(coefficients() for _ in range(rows))])
        cells = []
        for question, (command, *flags) in questions.items():
            times[question].append(_run(context, command, form, "--table", table, *flags).seconds / rows)
            column, word = ("verdict", "undecided") if "--verdict-only" in flags else ("status", "bounded")
            left = Counter(result[column] for result in _results(context))[word]
            cells.append(duration(times[question][-1]) + (f" ({left} {word})" if left else ""))
        report.row(name, *cells)
    report.row("**median, worst**", *(f"{duration(median(each))}, {duration(max(each))}" for each in times.values()))


def _memory(context: Context, rows: int) -> None:
    report, peaks = context.report, {}
    report.table("Rows", "Count", "Time on two cores", "Peak MB")
    for name, source, flags in (("kurtosis", _tiled_stack, LARGEST_Z), ("two doublets", _tiled_table, SMALLEST_Z)):
        runs = [_run(context, "eig", *source(context, count), *flags, threads=2) for count in (rows, 10 * rows)]
        for count, finished in zip((rows, 10 * rows), runs, strict=True):
            report.row(name, f"{count:,}", duration(finished.seconds), finished.peak_bytes / 1e6)
        peaks[name] = runs[1].peak_bytes / runs[0].peak_bytes
    for name, growth in peaks.items():
        report.target(f"{name}, growth of the peak memory for ten times the rows", growth, "under", 1.25)


def _dipy_seconds(folder: Path) -> float:
    env = {**machine.numpy_env(), "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return float(libraries.worker("kurtosis", env, folder / "kurtosis.npy", folder / "diffusion.npy")["seconds"])


def run(context: Context) -> None:
    if context.shared_table("tables/kurtosis.tsv"):
        dipy, rows = _dipy_seconds(TABLES), 1000 if context.quick else 100_000
        context.report.text(
            f"DIPY's `kurtosis_maximum` takes {duration(dipy)} a voxel, warm and on one core. wtensor's times are "
            f"whole processes on {rows:,} rows, which write the results and the certificate."
        )
        _beside_dipy(context, dipy, rows)
        _memory(context, 1000 if context.quick else 100_000)
    _hard_tables(context, 20 if context.quick else 1000)
