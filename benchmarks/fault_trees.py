"""Processor time on the Aralia fault trees, compared with that of SCRAM.

    python -m benchmarks.fault_trees FOLDER

FOLDER holds `expected.csv`, with the columns file, time, top probability and minimal cut sets,
and the trees in `aralia/`. Each program reads a file and finds its top event's probability.
"""

import csv
import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import relcore
from benchmarks.rows import agree
from relcore.structure.structure_function import forget_structures

_SCRAM = ("scram", "--bdd", "--probability", "true", "--limit-order", "1")
_SCRAM_SECONDS = 15


def ours(file: Path) -> tuple[float, relcore.Result]:
    forget_structures()
    start = time.process_time()
    result = relcore.analyze(relcore.read(file).model, times=0, seed=1)
    return time.process_time() - start, result


def scram(file: Path) -> tuple[float, float] | None:
    before = os.times()
    try:
        run = subprocess.run(
            [*_SCRAM, file], capture_output=True, check=True, timeout=_SCRAM_SECONDS
        )
    except subprocess.TimeoutExpired:
        return None
    after, (found,) = os.times(), ElementTree.fromstring(run.stdout).iter("sum-of-products")
    return sum(after[2:4]) - sum(before[2:4]), float(found.attrib["probability"])


def _megabytes() -> str:
    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000:,.0f} MB"


def main(folder: Path) -> None:
    with (folder / "expected.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["file"].startswith("aralia/")]
    ours(folder / "aralia/edfpa15p.xml")  # This compiles the kernels.
    theirs = {row["file"]: scram(folder / row["file"]) for row in rows}
    totals, solved = [0.0, 0.0], 0
    print("| Tree | Probability | relcore | SCRAM |\n|---|---|---|---|")
    for row in sorted(rows, key=lambda row: theirs[row["file"]] is None):
        (seconds, result), peer = ours(file := folder / row["file"]), theirs[row["file"]]
        found = result.points[0].unreliability
        if row["top probability"]:
            agree(file.stem, found.value, float(row["top probability"]), 1e-5)
        if row["minimal cut sets"]:
            count = relcore.minimal_cuts(relcore.read(file).model, limit=1).count
            agree(file.stem, count, int(row["minimal cut sets"]), 0)
        other = f"{peer[0]:.2f} s" if peer else f"stopped after {_SCRAM_SECONDS} s"
        figure = (
            f"{found.value:.6g}"
            if result.exact
            else f"{found.low:.6g} to {found.high:.6g} ({result.engine})"
        )
        print(
            f"| {file.stem} | {figure} | {seconds:.2f} s, {_megabytes()} so far | {other} |",
            flush=True,
        )
        if peer:
            agree(file.stem, found.value, peer[1], 1e-5)
            totals, solved = [totals[0] + seconds, totals[1] + peer[0]], solved + 1
    print(f"\nThe {solved} that SCRAM finishes: {totals[0]:.1f} s against {totals[1]:.1f} s.")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__))
