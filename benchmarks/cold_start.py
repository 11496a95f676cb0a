"""The processor time of a whole `relcore` process that starts with an empty compile cache.

The unit is B, the processor time of a process that imports numba and scipy.special. The group
takes every sample's exact answers, and the slowest samples of each simulation.
`python -m benchmarks.cold_start` takes every sample through every simulation too.
"""

import compileall
import os
import resource
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from click.testing import CliRunner

import relcore
from benchmarks.rows import Row
from dashboard.formatting.digits import duration
from relcore.cli import main

_ROOT = Path(__file__).parents[1]
_SAMPLES = {path.stem: path for path in sorted((_ROOT / "sample_networks").glob("*.json"))}
_EXACT = ("analyze", "availability --engine exact")
_SLOWEST_SIMULATED = {
    "analyze --engine monte-carlo": ("grid", "pump-line"),
    "analyze --engine hazard": ("dodecahedron",),
    "analyze --engine rare-event": ("grid", "loss-of-cooling"),
    "availability": ("data-centre-power", "three-trains", "voting-sensors"),
    "availability --engine monte-carlo": ("data-centre-power", "three-trains"),
}


def cold_start(simulated: Mapping[str, Sequence[str]] = _SLOWEST_SIMULATED) -> Iterator[Row]:
    # An installed package has its bytecode.
    compileall.compile_dir(_ROOT / "relcore", quiet=1)
    for command, names in {**dict.fromkeys(_EXACT, _SAMPLES), **simulated}.items():
        seconds, units = {}, [_unit_seconds(), _unit_seconds()]
        for name in names:
            if (cold := _command_seconds(command, _SAMPLES[name])) is not None:
                seconds[name] = cold
        slowest = max(seconds, key=seconds.__getitem__)
        work = f"Cold `relcore {command}`, {slowest} (the slowest of {len(seconds)})"
        yield _row(work, seconds[slowest], units)
    units = [_unit_seconds(), _unit_seconds()]
    yield _row("Cold `warm_up`", _run("-c", "import relcore; relcore.warm_up()")[0], units)


def _row(work: str, seconds: float, units_before: list[float]) -> Row:
    unit = median([*units_before, _unit_seconds(), _unit_seconds()])
    return Row(work, duration(seconds), f"B {duration(unit)}", seconds / unit)


def _unit_seconds() -> float:
    return _run("-c", "import numba, scipy.special")[0]


def _command_seconds(command: str, sample: Path) -> float | None:
    """None if the command does not apply to the sample. It must print what a warm one does."""
    if command.startswith("availability") and not _has_repair(relcore.load(sample)):
        return None
    arguments = [*command.split(), str(sample), "--seed", "1"]
    warm = CliRunner().invoke(main, arguments, catch_exceptions=False)
    if warm.exit_code:
        return None
    seconds, printed = _run("-m", "relcore", *arguments)
    if printed != warm.stdout:
        sys.exit(f"{command}, {sample.stem}: the answers disagree:\n{printed}\n{warm.stdout}")
    return seconds


def _has_repair(model: relcore.Model) -> bool:
    parts = model.detailed_parts.values() if isinstance(model, relcore.Network) else ()
    return any(part.repair or part.test or part.modes for part in parts)


def _run(*arguments: str) -> tuple[float, str]:
    """The processor time and the output of a Python process with an empty compile cache."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with TemporaryDirectory() as cache:
        printed = subprocess.run(
            [sys.executable, *arguments],
            cwd=_ROOT,
            env=os.environ | {"NUMBA_CACHE_DIR": cache},
            capture_output=True,
            text=True,
            check=True,
        ).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, printed


if __name__ == "__main__":
    for row in cold_start(dict.fromkeys(_SLOWEST_SIMULATED, tuple(_SAMPLES))):
        print(row, flush=True)
