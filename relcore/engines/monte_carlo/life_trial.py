"""One of Lee's trials, followed through with the `monte-carlo` engine's own random numbers."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace

from relcore.engines import arguments
from relcore.engines.path_and_cut_sets import Path, path_list
from relcore.model.network import Network
from relcore.results.record import Record
from relcore.structure.graph import Graph, edge_table_of
from relcore.work import CancelEvent, Progress, Work

_MOST_PATHS = 200


@dataclass(frozen=True)
class PartLife(Record):
    """A part's drawn life. That of a fixed part is 0 or infinite."""

    part: str
    life: float


@dataclass(frozen=True)
class PathLife(Record):
    """A path lasts as long as its `weakest` part, which is None if no part of it ever fails."""

    path: Path
    life: float
    weakest: str | None


@dataclass(frozen=True, kw_only=True)
class LifeTrial(Record):
    """The parts' `lives` in order of failure, and the `system_life` that follows.

    `failures` are the first of `lives`: up to the one that fails the system, or all that end.
    `paths` begins with one that is the last to break. It has them all if `complete`.
    """

    seed: int
    trial: int
    lives: tuple[PartLife, ...]
    failures: tuple[PartLife, ...]
    system_life: float
    paths: tuple[PathLife, ...]
    complete: bool


def life_trial(
    network: Network,
    *,
    seed: int | None = None,
    trial: int = 0,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
) -> LifeTrial:
    """Trial number `trial`, counted from 0, of a `monte-carlo` run with this `seed`."""
    from relcore.engines.monte_carlo.engine import Sampler  # It imports scipy.

    network = arguments.checked_network(network, "Following a trial")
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
    listed = path_list(graph, _MOST_PATHS, work)
    # The list may be cut short of the best path, which is any that is whole just before the end.
    before_the_end = _without(graph, set(order[: failures - (system_life < math.inf)]))
    paths = path_list(before_the_end, _MOST_PATHS, work).paths[:1] + listed.paths
    with_lives = (_with_life(path, lives) for path in dict.fromkeys(paths))
    return LifeTrial(
        seed=seed,
        trial=trial,
        lives=ordered,
        failures=ordered[:failures],
        system_life=system_life,
        paths=tuple(sorted(with_lives, key=lambda path: -path.life)),
        complete=listed.complete,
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
