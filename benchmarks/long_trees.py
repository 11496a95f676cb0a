"""Long fault trees in which only nearby gates share events: the growth of the time with the size.

Each run starts from the file, in which the rows are shuffled and the events renamed.
"""

import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import relcore
from benchmarks.rows import Row, agree, cost
from benchmarks.timing import measure
from dashboard.formatting.digits import duration
from relcore.structure.structure_function import forget_structures
from tests.support.long_trees import by_recursion, disguised, long_tree

_TIME, _SIZES = 5000.0, (2500, 10_000)
_KINDS: dict[str, dict[str, Any]] = {
    "votes under OR gates": {},
    "a wider window, 3-out-of-5": {"window": 24, "shared": 0.8, "vote": (3, 5)},
    "AND and OR in turn": {"shared": 0.8, "nesting": ("or", "and")},
}


def _analysis(file: Path) -> Callable[[], float]:
    def work() -> float:
        forget_structures()
        result = relcore.analyze(relcore.read(file).model, "exact", times=[_TIME])
        return result.points[0].unreliability.value

    return work


def _command(file: Path) -> Callable[[], float]:
    def work() -> float:
        command = [sys.executable, "-m", "relcore", "analyze", str(file), f"--time={_TIME}"]
        output = subprocess.run([*command, "--json"], capture_output=True, check=True).stdout
        return float(json.loads(output)["points"][0]["unreliability"]["value"])

    return work


def _importance_and_cuts(file: Path) -> Callable[[], float]:
    def work() -> float:
        forget_structures()
        tree = relcore.read(file).model
        assert isinstance(tree, relcore.FaultTree)
        relcore.likeliest_cuts(tree, time=_TIME)
        return relcore.importance(tree, _TIME).unreliability.value

    return work


def long_trees() -> Iterator[Row]:
    for kind, options in _KINDS.items():
        jobs = {kind: _analysis}
        if not options:
            jobs |= {"by the command": _command, "importance and cut sets": _importance_and_cuts}
        trees = [long_tree(size, **options) for size in _SIZES]
        expected = [by_recursion(tree, _TIME) for tree in trees]
        with TemporaryDirectory() as folder:
            files = [Path(folder, f"{size}.json") for size in _SIZES]
            for tree, file in zip(trees, files, strict=True):
                relcore.save(disguised(tree), file)
            for name, job in jobs.items():
                small, large = measure(*((job, file) for file in files), seconds=0)
                agree(name, [small.answer, large.answer], expected, 1e-9)
                # The command's memory is that of another process.
                shown = duration(large.seconds) if job is _command else cost(large)
                other = f"a quarter of the size: {duration(small.seconds)}"
                yield Row(
                    f"A tree of 10,000 events, {name}", shown, other, large.seconds / small.seconds
                )
