"""Runs the chosen sections. Exit 1 if answers disagree or a section breaks; a missed target is only shown."""

import argparse
import signal
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from wbench.context import Context
from wbench.header import print_header
from wbench.process import CommandError
from wbench.report import Report
from wbench.sections import (
    bindings,
    cliffs,
    copositivity,
    dense,
    gobench,
    gram,
    laplacians,
    matrices,
    perron,
    proofs,
    rows,
    scale,
    sdplib,
    sizes,
    tables,
    trees,
)

SECTIONS: dict[str, tuple[str, Callable[[Context], None]]] = {
    "tables": ("Tables 1 to 3 of the paper", tables.run),
    "trees": ("Weighted hypertrees and real hypergraphs, beside Clarabel", trees.run),
    "sdplib": ("SDPLIB, beside the csdp and sdpa programs", sdplib.run),
    "proofs": ("Proved bounds on SDPLIB", proofs.run),
    "bindings": ("The cost of the bindings", bindings.run),
    "xgi": ("Perron iteration, beside XGI", perron.run),
    "sizes": ("Hypergraphs with mixed edge sizes, beside XGI", sizes.run),
    "cliffs": ("Weighted, skewed, clustered and thin hypergraphs, beside NQZ and eigsh", cliffs.run),
    "scale": ("Millions of vertices", scale.run),
    "dense": ("Dense random tensors", dense.run),
    "rows": ("Tables and stacks, beside DIPY", rows.run),
    "gram": ("Large Gram matrices, beside SCS", gram.run),
    "matrices": ("Matrices, beside NumPy and SciPy", matrices.run),
    "copositivity": ("Copositivity, beside a MILP on HiGHS", copositivity.run),
    "laplacians": ("Laplacians that are not odd-bipartite", laplacians.run),
    "go": ("The Go benchmarks", gobench.run),
    "slow": ("The rows of Tables 1 to 3 on which CSDP takes minutes", tables.run_slow),
    "million": ("The section cliffs, with a million edges", cliffs.run_large),
}
ON_REQUEST = ("slow", "million")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="./build.sh bench",
        description="Time wtensor beside its peers, and print Markdown.",
        epilog="sections:\n" + "\n".join(f"  {name:14}{title}" for name, (title, _) in SECTIONS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"default: all but {' and '.join(ON_REQUEST)}")
    parser.add_argument("--quick", action="store_true", help="cut the problems down, to test the benchmark")
    parser.add_argument("--dry-run", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_intermixed_args()
    for name in arguments.sections:
        if name not in SECTIONS:
            parser.error(f"there is no section {name}; choose among {', '.join(SECTIONS)}")
    return arguments


def run_section(name: str, report: Report, quick: bool) -> None:
    title, run = SECTIONS[name]
    report.text(f"## {name}: {title}")
    start = time.monotonic()
    with tempfile.TemporaryDirectory(prefix="wtensor-bench-") as scratch:
        try:
            run(Context(report, Path(scratch), quick))
        except CommandError as error:
            report.text(f"**The section stopped:** {error}")
            report.check(False, f"the section {name} stopped before its end")
    print(f"\n<!-- {name} took {time.monotonic() - start:.0f} s -->", flush=True)


def main() -> int:
    arguments = parse_arguments()
    if arguments.dry_run:
        return 0
    report = Report()
    print_header(report, arguments.quick)
    for name in arguments.sections or [name for name in SECTIONS if name not in ON_REQUEST]:
        run_section(name, report, arguments.quick)
    report.summary()
    return 1 if report.failures else 0


if __name__ == "__main__":
    # A scheduler's SIGTERM also stops the running command and removes the scratch files.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
