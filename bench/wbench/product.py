"""Runs wtensor."""

import math
from dataclasses import dataclass
from pathlib import Path

from wbench import machine
from wbench.context import PEERS, ROOT
from wbench.process import CommandError, Finished, Json, Word, run
from wbench.report import Report
from wbench.timing import Answer, repeat

WTENSOR = ROOT / "bin" / "wtensor"
PURE_GO = PEERS / "bin" / "wtensor-pure"
# A solver that failed and bounds that stayed apart are results too.
_RESULT_CODES = (0, 1, 3)
INFEASIBLE = {"primal-infeasible": math.inf, "dual-infeasible": -math.inf}


@dataclass(frozen=True)
class Input:
    """A tensor or hypergraph, with the flags that read it."""

    name: str
    path: Path
    flags: tuple[str, ...] = ()


def has_solver(name: str) -> bool:
    solvers = run([WTENSOR, "solvers", "--json"]).json()["solvers"]
    return any(solver["name"] == name and solver["built"] for solver in solvers)


def generate(scratch: Path, family: str, order: int, edges: int, *, weighted: bool = False) -> Input:
    path = scratch / f"{family}-{order}-{edges}-{weighted}.{'poly' if family == 'blocks' else 'edges'}"
    flags = ["--weighted"] if weighted else []
    run([WTENSOR, "generate", family, "--order", order, "--edges", edges, "--seed", 1, *flags, "-o", path])
    return Input(f"{'weighted ' if weighted else ''}{family}, order {order}, {edges:,} edges", path)


def export(scratch: Path, tensor: Input) -> Path:
    """Write the tensor's SDP, whose value is minus the eigenvalue."""
    path = scratch / f"{tensor.path.stem}.dat-s"
    run([WTENSOR, "export", tensor.path, *tensor.flags, "-o", path])
    return path


def with_result(*words: Word, program: Path = WTENSOR) -> Finished:
    command = [program, *words, "--json", "--quiet"]
    finished = run(command, env=machine.blas_env(), codes=_RESULT_CODES)
    if not finished.out:
        raise CommandError(f"wtensor {words[0]} {words[1]} gave no result: {finished.err.strip()}")
    return finished


def eig(tensor: Input, *flags: Word) -> Finished:
    return with_result("eig", tensor.path, *tensor.flags, *flags)


def proved(report: Report, tensor: Input, certificate: Path, *flags: Word) -> tuple[Finished, Finished]:
    """Run eig and then verify, and check that they give the same bounds."""
    finished = eig(tensor, *flags, "--certificate", certificate)
    checked = with_result("verify", tensor.path, certificate)
    same = checked.json()["valid"] and all(checked.json()[side] == finished.json()[side] for side in ("lower", "upper"))
    report.check(same, f"{tensor.name}: the certificate does not prove what was printed")
    return finished, checked


def warm(tensor: Input, *flags: Word) -> Json:
    """Return eig's result from bench/warm, which times the library in its own process."""
    return run([PEERS / "bin" / "warm", *tensor.flags, *flags, tensor.path]).json()


def number(value: float | None) -> float:
    return math.nan if value is None else float(value)


def sdp_answer(result: Json, seconds: float) -> Answer:
    """Return what the SDP behind an eigenvalue gave, before any polishing."""
    sdp = result["sdp"]
    return Answer(seconds, -number(sdp["bound"]), sdp["status"] == "optimal", iterations=sdp["iterations"])


def eig_process(tensor: Input, solver: str) -> Answer:
    """Time the whole process of the paper's method on one solver."""

    def once() -> Answer:
        finished = eig(tensor, "--method", "structured", "--solver", solver)
        return sdp_answer(finished.json(), finished.seconds)

    return repeat(once)


def solve_process(problem: Path, solver: str, *flags: Word, program: Path = WTENSOR) -> Answer:
    """Time the whole process of `wtensor solve`."""

    def once() -> Answer:
        finished = with_result("solve", problem, "--solver", solver, *flags, program=program)
        result = finished.json()
        status = result["status"]
        value = INFEASIBLE.get(status, number(result["objective"]))
        confident = status == "optimal" or status in INFEASIBLE
        return Answer(finished.seconds, value, confident, iterations=result["iterations"])

    return repeat(once)


def check_interval(report: Report, name: str, result: Json, value: float, accuracy: float) -> None:
    """Check that the proved interval holds a value that is known to the given relative accuracy."""
    lower, upper, slack = number(result["lower"]), number(result["upper"]), accuracy * abs(value)
    report.check(lower - slack <= value <= upper + slack, f"{name}: {value!r} is outside [{lower!r}, {upper!r}]")
