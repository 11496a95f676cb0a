"""One of Lee's trials, shown in full, with the `monte-carlo` engine's own random numbers."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace

from relcore.engines import arguments
from relcore.engines.path_and_cut_sets import Path, path_list
from relcore.model.networks.network import Network
from relcore.results.display import Table
from relcore.results.record import Record
from relcore.structure.graph import Graph, edge_table_of
from relcore.work import CancelEvent, Progress, Work

_MOST_PATHS = 200


@dataclass(frozen=True)
class PartLife(Record):
    """A part's life in one trial.

    Attributes
    ----------
    part : str
        Its id.
    life : float
        The life drawn. That of a fixed part is 0 or infinite.
    """

    part: str
    life: float


@dataclass(frozen=True)
class PathLife(Record):
    """A path's life in one trial.

    Attributes
    ----------
    path : Path
        The path.
    life : float
        That of its weakest part.
    weakest : str or None
        That part; None if no part of the path ever fails.
    """

    path: Path
    life: float
    weakest: str | None


@dataclass(frozen=True, kw_only=True)
class LifeTrial(Record, Table):
    """One trial of Lee's simulation: the parts' lives, and the system's that follows.

    Attributes
    ----------
    seed, trial : int
        The run's seed, and the trial's number in it.
    lives : tuple of PartLife
        In order of failure.
    failures : tuple of PartLife
        The first of `lives`: up to the one that fails the system, or else all that end.
    system_life : float
        The life of the longest-lived path, or the time when a demand is first not met.
    paths : tuple of PathLife
        The last to break comes first. With a demand there are none, since no one path decides.
    complete : bool
        Whether `paths` has them all.
    """

    seed: int
    trial: int
    lives: tuple[PartLife, ...]
    failures: tuple[PartLife, ...]
    system_life: float
    paths: tuple[PathLife, ...]
    complete: bool

    _rows_field = "lives"


def life_trial(
    network: Network,
    *,
    seed: int | None = None,
    trial: int = 0,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
) -> LifeTrial:
    """Follow one trial of the `monte-carlo` engine, with that engine's own random numbers.

    Parameters
    ----------
    network : Network
        The network or block diagram.
    trial : int
        The trial's number in the run, counted from 0.
    seed, progress, cancel : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    LifeTrial
        The lives of the parts, the paths and the system.

    Examples
    --------
    >>> import relcore
    >>> pump = relcore.Link("s", "t", relcore.Exponential(mean=1000))
    >>> pair = relcore.Network(links=[pump, pump], sources=["s"], sinks=["t"])
    >>> trial = relcore.life_trial(pair, seed=1)
    >>> trial.system_life == max(part.life for part in trial.lives)
    True
    """
    from relcore.engines.monte_carlo.engine import Sampler  # It imports scipy.

    network = arguments.checked_network(network, "Following a trial", method="life-trial")
    seed, trial = arguments.seed_or_drawn(seed), arguments.checked_trial(trial)
    sampler = Sampler(network, seed)
    graph, work, block = sampler.graph, Work(progress, cancel), range(trial, trial + 1)
    drawn = next(sampler.blocks(block))[:, 0].tolist()
    lives = dict(zip(graph.part_names, drawn, strict=True))
    system_life = float(sampler.lives(block)[0])
    order = sorted(range(len(drawn)), key=drawn.__getitem__)
    ordered = tuple(PartLife(graph.part_names[part], drawn[part]) for part in order)
    ending = range(sum(life < math.inf for life in drawn))
    failures = bisect_left(ending, True, key=lambda count: not graph.works(order[:count]))
    paths, complete = tuple[Path, ...](), False
    if not graph.flow:
        listed = path_list(graph, _MOST_PATHS, work)
        # The limited list may lack the best path, which is any path that still works just before
        # the system fails.
        before_the_end = _without(graph, set(order[: failures - (system_life < math.inf)]))
        paths = path_list(before_the_end, _MOST_PATHS, work).paths[:1] + listed.paths
        complete = listed.complete
    with_lives = (_with_life(path, lives) for path in dict.fromkeys(paths))
    return LifeTrial(
        seed=seed,
        trial=trial,
        lives=ordered,
        failures=ordered[:failures],
        system_life=system_life,
        paths=tuple(sorted(with_lives, key=lambda path: -path.life)),
        complete=complete,
    )


def _with_life(path: Path, lives: dict[str, float]) -> PathLife:
    life = min((lives[part] for part in path.parts), default=math.inf)
    weakest = min(path.parts, key=lives.__getitem__) if life < math.inf else None
    return PathLife(path, life, weakest)


def _without(graph: Graph, parts: set[int]) -> Graph:
    down = {node for node, part in enumerate(graph.node_parts) if part in parts}
    edges = [e for e in graph.edges if e.part not in parts and down.isdisjoint(e[:2])]
    return replace(
        graph,
        edge_table=edge_table_of(edges),
        edge_names=tuple(edge.name for edge in edges),
        sources=tuple(node for node in graph.sources if node not in down),
    )
