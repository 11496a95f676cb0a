"""Park et al.'s three matrices: connections, paths and states."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice

from relcore.engines import arguments
from relcore.engines.dispatch import advising
from relcore.engines.path_and_cut_sets import PathList, part_names, path_list
from relcore.engines.states.engine import States
from relcore.errors import LimitError
from relcore.model import checks
from relcore.model.network import Network
from relcore.results.record import Record
from relcore.structure.bounded_search import reading_ranks
from relcore.structure.expansion import expand
from relcore.structure.graph import Graph
from relcore.work import CancelEvent, Progress, Work

MAX_MATRIX_NODES = 1000
MAX_ROWS = 1 << 20


@dataclass(frozen=True)
class State(Record):
    """The parts that have failed, the verdict on the system, and the state's probability.

    `path` is the position of the first listed path that is whole, if there is one.
    """

    failed: tuple[str, ...]
    works: bool
    probability: float
    path: int | None


@dataclass(frozen=True, kw_only=True)
class StateTable(Record):
    """The `states` engine's working at `time`.

    `connections[i][j]` is 1 if a link leads from `nodes[i]` to `nodes[j]`. `path_matrix[i][j]` is
    1 if path i of `paths` needs `parts[j]`. `states` are the first of `state_count`, those with
    the fewest failures first; the counts and probabilities cover them all.
    """

    time: float
    nodes: tuple[str, ...]
    connections: tuple[tuple[int, ...], ...]
    parts: tuple[str, ...]
    paths: PathList
    path_matrix: tuple[tuple[int, ...], ...]
    states: tuple[State, ...]
    state_count: int
    working_count: int
    reliability: float
    unreliability: float


def state_table(
    network: Network,
    *,
    time: float | None = None,
    limit: int = 1024,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
) -> StateTable:
    """The matrices at `time` or else at the mission time, with up to `limit` paths and states."""
    network = arguments.checked_network(network, "A state table")
    time, expansion = arguments.time_or_mission(network, time), expand(network)
    limit = checks.whole_number(limit, "limit", least=1)
    graph, work = expansion.graph, Work(progress, cancel)
    if limit > MAX_ROWS:
        raise LimitError(f"At most {MAX_ROWS:,} states are written out, not {limit:,}.")
    with advising("states", network, work):
        if len(graph.node_names) > MAX_MATRIX_NODES:
            raise LimitError(
                f"A connection matrix is written out for at most {MAX_MATRIX_NODES:,} nodes, and "
                f"this network has {len(graph.node_names):,}."
            )
        states, paths = States(graph, work), path_list(graph, limit, work)
    p, q = expansion.lives.probabilities([time])
    (reliability,), (unreliability,) = states.probabilities(p, q)
    count, nodes = len(graph.part_names), _start_to_end(graph)
    order = sorted(range(count), key=reading_ranks(graph.part_names).__getitem__)
    parts, joined = part_names(graph, order), [dict(arcs) for arcs in graph.arcs_from]
    p_and_q = {part: (float(p[part, 0]), float(q[part, 0])) for part in order}
    rows = _rows(graph, states.table, paths, p_and_q, work)
    return StateTable(
        time=time,
        nodes=tuple(graph.node_names[node] for node in nodes),
        connections=tuple(tuple(int(head in joined[tail]) for head in nodes) for tail in nodes),
        parts=parts,
        paths=paths,
        path_matrix=tuple(tuple(int(part in path.parts) for part in parts) for path in paths.paths),
        states=tuple(islice(rows, limit)),
        state_count=1 << count,
        working_count=states.table.bit_count(),
        reliability=float(reliability),
        unreliability=float(unreliability),
    )


def _start_to_end(graph: Graph) -> list[int]:
    rank = reading_ranks(graph.node_names)
    return sorted(
        range(len(rank)), key=lambda n: (n not in graph.sources, n in graph.sinks, rank[n])
    )


def _rows(
    graph: Graph, table: int, paths: PathList, p_and_q: dict[int, tuple[float, float]], work: Work
) -> Iterator[State]:
    all_working, needs = (1 << len(p_and_q)) - 1, [set(path.parts) for path in paths.paths]
    verdicts = table.to_bytes(all_working // 8 + 1, "little")
    for failures in range(len(p_and_q) + 1):
        for failed in combinations(p_and_q, failures):
            work.check()
            byte, bit = divmod(all_working - sum(1 << part for part in failed), 8)
            works, names = bool(verdicts[byte] >> bit & 1), part_names(graph, failed)
            chances = (q if part in failed else p for part, (p, q) in p_and_q.items())
            whole = (n for n, parts in enumerate(needs) if parts.isdisjoint(names))
            path = next(whole, None) if works else None
            yield State(names, works, math.prod(chances, start=1.0), path)
