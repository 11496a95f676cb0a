"""Park et al.'s three matrices: connections, paths and states."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice

from relcore.engines import arguments
from relcore.engines.dispatch import advising, check_taken
from relcore.engines.path_and_cut_sets import PathList, part_names, path_list
from relcore.engines.registry import TABLE
from relcore.engines.states.engine import StateEnumeration
from relcore.errors import LimitError
from relcore.model import checks
from relcore.model.networks.network import Network
from relcore.results.display import Table
from relcore.results.record import Record
from relcore.structure.expansion import expand
from relcore.structure.graph import HELPER, Graph
from relcore.structure.search_budget import natural_ranks
from relcore.work import CancelEvent, Progress, Work

MAX_MATRIX_NODES = 1000
MAX_ROWS = 1 << 20


@dataclass(frozen=True)
class State(Record):
    """One combination of working and failed parts.

    Attributes
    ----------
    failed : tuple of str
        The parts that have failed.
    works : bool
        Whether the system works.
    probability : float
        That of exactly this state.
    path : int or None
        The position of the first listed path whose parts all work, if there is one.
    """

    failed: tuple[str, ...]
    works: bool
    probability: float
    path: int | None


@dataclass(frozen=True, kw_only=True)
class StateTable(Record, Table):
    """Park et al.'s connection, path and state matrices.

    Attributes
    ----------
    time : float
        The time of the probabilities.
    nodes, parts : tuple of str
        Their ids, in the order of the matrices.
    connections : tuple of tuple of int
        `connections[i][j]` is 1 if a link leads from `nodes[i]` to `nodes[j]`.
    paths : PathList
        The paths.
    path_matrix : tuple of tuple of int
        `path_matrix[i][j]` is 1 if path i needs `parts[j]`.
    states : tuple of State
        The first states, those with the fewest failures first.
    state_count, working_count : int
        How many states there are in all, and in how many the system works.
    reliability, unreliability : float
        The system's, from all the states.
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

    _rows_field = "states"


def state_table(
    network: Network,
    *,
    time: float | None = None,
    limit: int = 1024,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
) -> StateTable:
    """The tables of the `states` engine: every state of the parts, and the system's in each.

    Parameters
    ----------
    network : Network
        The network or block diagram.
    time : float, optional
        By default the mission time.
    limit : int
        The most paths and states to list.
    progress, cancel : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    StateTable
        The three matrices.

    Examples
    --------
    >>> from relcore import Fixed, Link, Network
    >>> ends = {"A": "sm", "B": "mt", "C": "mt"}
    >>> links = [Link(a, b, Fixed(0.9), id=name) for name, (a, b) in ends.items()]
    >>> network = Network(links=links, sources=["s"], sinks=["t"])
    >>> table = relcore.state_table(network)
    >>> table.working_count, table.state_count
    (3, 8)
    """
    network = arguments.checked_network(network, "A state table", method="traces")
    time, expansion = arguments.time_or_mission(network, time), expand(network)
    limit = checks.whole_number(limit, "limit", least=1)
    graph, work = expansion.graph, Work(progress, cancel)
    if limit > MAX_ROWS:
        raise LimitError(f"At most {MAX_ROWS:,} states are written out, not {limit:,}.")
    with advising("states", network, work):
        check_taken(TABLE["states"], network)
        if len(graph.node_names) > MAX_MATRIX_NODES:
            raise LimitError(
                f"A connection matrix is written out for at most {MAX_MATRIX_NODES:,} nodes, and "
                f"this network has {len(graph.node_names):,}."
            )
        states, paths = StateEnumeration(graph, work), path_list(graph, limit, work)
    p, q = expansion.lives.probabilities([time])
    (reliability,), (unreliability,) = states.probabilities(p, q)
    count, nodes = len(graph.part_names), _nodes_in_order(graph)
    order = sorted(range(count), key=natural_ranks(graph.part_names).__getitem__)
    parts, joined = part_names(graph, order), {node: _neighbours(graph, node) for node in nodes}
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


def _nodes_in_order(graph: Graph) -> list[int]:
    rank = natural_ranks(graph.node_names)
    drawn = (node for node, name in enumerate(graph.node_names) if name != HELPER)
    return sorted(drawn, key=lambda n: (n not in graph.sources, n in graph.sinks, rank[n]))


def _neighbours(graph: Graph, node: int) -> set[int]:
    """The nodes that a link leads to, passing through any that only the expansion added."""
    seen, waiting = {node}, [node]
    for tail in waiting:
        ahead = {head for head, _ in graph.arcs_from[tail]} - seen
        waiting += (head for head in ahead if graph.node_names[head] == HELPER)
        seen |= ahead
    return seen - {node}


def _rows(
    graph: Graph, table: int, paths: PathList, p_and_q: dict[int, tuple[float, float]], work: Work
) -> Iterator[State]:
    all_working, needs = (1 << len(p_and_q)) - 1, [set(path.parts) for path in paths.paths]
    table_bytes = table.to_bytes(all_working // 8 + 1, "little")
    for failures in range(len(p_and_q) + 1):
        for failed in combinations(p_and_q, failures):
            work.check()
            byte, bit = divmod(all_working - sum(1 << part for part in failed), 8)
            works, names = bool(table_bytes[byte] >> bit & 1), part_names(graph, failed)
            factors = (q if part in failed else p for part, (p, q) in p_and_q.items())
            intact = (n for n, parts in enumerate(needs) if parts.isdisjoint(names))
            path = next(intact, None) if works else None
            yield State(names, works, math.prod(factors, start=1.0), path)
