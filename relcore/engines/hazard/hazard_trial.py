"""One of Jun's trials, step by step, exactly as the `hazard` engine's kernel runs it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from relcore.arrays import Floats
from relcore.engines import arguments
from relcore.engines.contract import CUT_RULES
from relcore.engines.dispatch import advising, check_taken
from relcore.engines.hazard.kernel import TrialLog, run_trials
from relcore.engines.registry import TABLE
from relcore.model import checks
from relcore.model.networks.network import Network
from relcore.numerics.random_streams import fill_uniform, stream_keys
from relcore.options import CutRule
from relcore.results.display import Table
from relcore.results.record import Record
from relcore.structure.expansion import expand
from relcore.work import CancelEvent, Progress, Work

if TYPE_CHECKING:
    from relcore.engines.hazard.trials import CutTable

_MOST_CUTS_SHOWN = 40
_MOST_CUTS_INTERPRETED = 200


@dataclass(frozen=True)
class ListedCut(Record):
    """A cut set on the list during a step of a trial.

    Attributes
    ----------
    parts : tuple of str
        Its parts that have not failed yet.
    probability : float
        The probability that all of those fail.
    fate : str
        "picked", "kept", "broken" by a working part, "not minimal" once the failed parts are
        removed, or "unneeded" because the system has failed.
    """

    parts: tuple[str, ...]
    probability: float
    fate: str


@dataclass(frozen=True, kw_only=True)
class HazardStep(Record):
    """A cut set is picked and adds its hazard to the total; then its parts are sampled.

    Attributes
    ----------
    cuts : tuple of ListedCut
        The first on the list before the step, and the one picked.
    cut_count : int
        How many were on the list.
    picked : tuple of str
        The parts of the one picked.
    hazard, total : float
        The probability that those all fail, and the sum of these probabilities so far.
    failed, working : tuple of str
        Which of those parts failed, and which worked.
    """

    cuts: tuple[ListedCut, ...]
    cut_count: int
    picked: tuple[str, ...]
    hazard: float
    total: float
    failed: tuple[str, ...]
    working: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class HazardTrial(Record, Table):
    """One trial of Jun's total hazard estimator.

    Attributes
    ----------
    time : float
        The time of the probabilities.
    seed, trial : int
        The run's seed, and the trial's number in it.
    cut_rule : str
        How cut sets were picked.
    steps : tuple of HazardStep
        In order.
    total : float
        The total hazard H, whose mean over trials is 1-R.
    system_failed : bool
        Whether all the parts of the last cut set failed.
    """

    time: float
    seed: int
    trial: int
    cut_rule: str
    steps: tuple[HazardStep, ...]
    total: float
    system_failed: bool

    _rows_field = "steps"


def hazard_trial(
    network: Network,
    *,
    time: float | None = None,
    seed: int | None = None,
    trial: int = 0,
    cut_rule: CutRule = CUT_RULES[0],
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
) -> HazardTrial:
    """Follow one trial of the `hazard` engine, with that engine's own random numbers.

    The trial always estimates 1-R, as in Jun's paper. Where R is below 0.1, the engine itself
    estimates R directly instead.

    Parameters
    ----------
    network : Network
        The network or block diagram.
    time : float, optional
        By default the mission time.
    trial : int
        The trial's number in the run, counted from 0.
    seed, cut_rule, progress, cancel : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    HazardTrial
        Its steps and total hazard.

    Examples
    --------
    >>> from relcore import Fixed, Link, Network
    >>> ends = {"A": "sm", "B": "mt", "C": "mt"}
    >>> links = [Link(a, b, Fixed(0.9), id=name) for name, (a, b) in ends.items()]
    >>> network = Network(links=links, sources=["s"], sinks=["t"])
    >>> first = relcore.hazard_trial(network, seed=1).steps[0]
    >>> first.picked, round(first.hazard, 6)
    (('A',), 0.1)
    """
    from relcore.engines.hazard.trials import CutTable  # It imports scipy.

    network = arguments.checked_network(network, "Following a trial", method="traces")
    time, expansion = arguments.time_or_mission(network, time), expand(network)
    seed, trial = arguments.seed_or_drawn(seed), arguments.checked_trial(trial)
    checks.one_of(cut_rule, "cut_rule", CUT_RULES)
    work = Work(progress, cancel)
    with advising("hazard", network, work):
        check_taken(TABLE["hazard"], network)
        table = CutTable.of(expansion.graph, work)
    p, q = expansion.lives.probabilities([time])
    problem = table.problem(p[:, 0], q[:, 0], cut_rule)
    uniform, record = np.empty_like(q), TrialLog.blank(problem, 1)
    tiny = len(table.cuts) <= _MOST_CUTS_INTERPRETED
    fill_uniform.sized(tiny=tiny)(stream_keys(seed, table.part_names), trial, uniform)
    run_trials.sized(tiny=tiny)(problem, uniform, record)
    steps = tuple(_steps(table, record, problem.q, uniform[:, 0], work))
    return HazardTrial(
        time=time,
        seed=seed,
        trial=trial,
        cut_rule=cut_rule,
        steps=steps,
        total=float(record.values[0]),
        system_failed=bool(steps) and not steps[-1].working,
    )


def _steps(
    table: "CutTable", record: TrialLog, q: Floats, uniform: Floats, work: Work
) -> Iterator[HazardStep]:
    names, failed_earlier, total = table.part_names, set[int](), 0.0
    for step, picked in enumerate(record.picked[record.picked >= 0].tolist()):
        work.check()
        listed = np.flatnonzero(record.left_at >= step)
        shown = sorted({*listed[:_MOST_CUTS_SHOWN].tolist(), picked})
        left = {
            cut: [part for part in table.cuts[cut] if part not in failed_earlier] for cut in shown
        }
        working = [part for part in left[picked] if uniform[part] >= q[part]]
        failed = [part for part in left[picked] if uniform[part] < q[part]]
        cuts = {
            cut: ListedCut(
                tuple(names[part] for part in parts),
                math.prod(q[sorted(parts)].tolist(), start=1.0),
                "picked" if cut == picked else _fate(parts, working, record.left_at[cut] > step),
            )
            for cut, parts in left.items()
        }
        total += cuts[picked].probability
        failed_earlier.update(failed)
        yield HazardStep(
            cuts=tuple(cuts.values()),
            cut_count=listed.size,
            picked=cuts[picked].parts,
            hazard=cuts[picked].probability,
            total=total,
            failed=tuple(names[part] for part in failed),
            working=tuple(names[part] for part in working),
        )


def _fate(parts: list[int], working: list[int], stays: bool) -> str:
    if stays:
        return "kept"
    if not working:
        return "unneeded"
    return "not minimal" if set(parts).isdisjoint(working) else "broken"
